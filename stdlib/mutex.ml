(* Locks, in a program that has one thread. *)

open struct
  type t = { mutable is_locked : bool }
end

type nonrec t = t

let create () = { is_locked = false }
let try_lock m = (not m.is_locked) && (m.is_locked <- true; true)
let lock m = if not (try_lock m) then raise (Sys_error "Mutex.lock: Resource deadlock avoided")

let unlock m =
  if m.is_locked then m.is_locked <- false
  else raise (Sys_error "Mutex.unlock: Operation not permitted")

let protect m work =
  lock m;
  match work () with
  | result -> unlock m; result
  (* The guard is never true, so the exception goes on from the place that raised it. *)
  | exception e when unlock m; false -> raise e
