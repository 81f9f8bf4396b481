(* Broken: [pop] does not refill the front. *)

type 'a queue = { front : 'a list; back : 'a list }

let empty = { front = []; back = [] }
let length q = List.length q.front + List.length q.back

let make front back =
  match front with
  | [] -> { front = List.rev back; back = [] }
  | _ -> { front; back }

let push x q = make q.front (x :: q.back)
let peek q = List.hd q.front (* fails: exception *)
let pop q = { q with front = List.tl q.front }

type request = Push of int | Pop

let rec serve q = function
  | [] -> ()
  | Push x :: rest -> serve (push x q) rest
  | Pop :: rest when length q = 0 -> serve q rest
  | Pop :: rest ->
    print_int (peek q);
    serve (pop q) rest

let main requests = serve empty requests
