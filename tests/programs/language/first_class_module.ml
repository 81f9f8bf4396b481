module type SIZED = sig val size : int end

let sized n = (module struct let size = max n 1 end : SIZED)
let share total (module S : SIZED) = total / S.size
let main total n = ignore (share total (sized n))
