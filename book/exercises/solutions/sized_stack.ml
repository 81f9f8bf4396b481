type stack = { items : int list; depth : int }

(*@ type valid = {v:stack | v.depth = len v.items} *)

(*@ val push : int -> valid -> valid *)
let push x s = { items = x :: s.items; depth = s.depth + 1 }

(*@ val pop : valid -> valid *)
let pop s = if s.depth = 0 then s else { items = List.tl s.items; depth = s.depth - 1 }
