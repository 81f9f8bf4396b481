type task = Task : 'a * ('a -> unit) -> task

let run (Task (argument, action)) = action argument

let main n =
  let share m = if m >= 0 then ignore (100 / m) in (* fails: division *)
  run (Task (n, share))
