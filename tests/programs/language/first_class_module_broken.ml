module type SIZED = sig val size : int end

let sized n = (module struct let size = max n 0 end : SIZED)
let share total (module S : SIZED) = total / S.size (* fails: division *)
let main total n = ignore (share total (sized n))
