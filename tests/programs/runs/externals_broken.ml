type point = { x : float; y : float }
type shape = Empty | Dot of point | Group of shape list
type account = { mutable balance : int; owner : string }

external log : string -> unit = "log_line"
external shape : int -> (int -> int) -> shape = "next_shape" [@@noalloc]
external account : unit -> account = "next_account"

let () =
  log "start";
  match shape (Random.int 3) succ with
  | Group (Dot p :: _) when p.y > 1. ->
      let a = account () in
      assert (a.balance <= String.length a.owner) (* fails: assert *)
  | _ -> ()
