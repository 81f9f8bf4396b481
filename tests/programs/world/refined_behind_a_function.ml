type 'a delayed = Delay of (unit -> 'a)
type 'a queue = { front : 'a list; rest : 'a delayed option }
(*@ val delay : int -> {v:int | v >= 0} queue *) (* rejected: unsupported *)
let delay n = { front = []; rest = Some (Delay (fun () -> n + 0)) }
