let slots = Array.make 3 0
let used = ref 0
let clear () = used := 0
let push x =
  if !used <= 3 then begin
    slots.(!used) <- x; (* fails: bounds *)
    incr used
  end
