(* Atomic references. lqc models one domain, so they are plain ones. *)

open struct
  type 'a t = { mutable content : 'a }
end

type nonrec 'a t = 'a t

let make content = { content }
let make_contended x = make x
let get r = r.content
let set r x = r.content <- x

let exchange r x =
  let old = get r in
  set r x;
  old

let compare_and_set r expected x =
  let is_expected = get r == expected in
  if is_expected then set r x;
  is_expected

let fetch_and_add r n = exchange r (get r + n)
let incr r = set r (get r + 1)
let decr r = set r (get r - 1)
