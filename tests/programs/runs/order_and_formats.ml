let show name value = print_string name; value
let pair = (show "a" 1, show "b" 2)
let add x = print_string "c"; fun y -> x + y
let sum = add (show "d" 1) (show "e" 2)

let () =
  Printf.printf "\n%5d|%-4s|%.2f|%c|%b|%x\n" sum "ab" 2.675 'z' (pair < (1, 3)) 255;
  print_endline (string_of_float 1e21);
  print_int (compare [ Some 1 ] [ None; None ]);
  assert ((-7 / 3, -7 mod 3) = (-2, -1))
