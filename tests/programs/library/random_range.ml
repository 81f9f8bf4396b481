let () =
  let state = Random.State.make_self_init () and cells = Array.make 6 0 in
  print_int cells.(Random.State.int_in_range state ~min:0 ~max:5)
