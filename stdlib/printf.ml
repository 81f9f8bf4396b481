(* Formatted output. The format must be a string literal, from which lqc works out the type ['a]. *)

external printf : string -> 'a = "%printf"
external eprintf : string -> 'a = "%eprintf"
external sprintf : string -> 'a = "%sprintf"
