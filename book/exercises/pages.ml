(* Give [pages] preconditions under which it keeps its promise. Change no code. *)

(*@ val pages : lines:int -> per_page:int -> {v:int | v >= 1} *)
let pages lines per_page = (lines + per_page - 1) / per_page
