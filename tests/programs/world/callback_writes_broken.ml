let with_size (adjust : int ref -> unit) =
  let size = ref 1 in
  adjust size;
  Array.make (!size) 0 (* fails: bounds *)
