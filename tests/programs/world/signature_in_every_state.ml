let level = ref 1
let lower () = if !level > 1 then decr level
(*@ val current : unit -> {v:int | v > 0} *)
let current () = !level
