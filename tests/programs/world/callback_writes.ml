let with_size (adjust : int ref -> unit) =
  let size = ref 1 in
  adjust size;
  Array.make (max 0 !size) 0
