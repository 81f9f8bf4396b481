(* Runs generated programs. Each line of input is a program's number and its inputs. Each line of
   output is what that run saw at its sites, and then how it ended. *)
let inputs = ref []
let fuel = ref 0
let seen = Array.make 1000 0

let read_int () = match !inputs with [] -> 0 | first :: rest -> inputs := rest; first
let tick () = decr fuel; if !fuel < 0 then raise Exit

let look site x y =
  seen.(site) <- seen.(site) + 1;
  if seen.(site) <= 8 then Printf.printf "%d %d %d " site x y

let serve programs =
  try
    while true do
      inputs := List.map int_of_string (String.split_on_char ' ' (read_line ()));
      fuel := 5000;
      Array.fill seen 0 1000 0;
      let ending = try programs.(read_int ()) (); "passed" with _ -> "failed" in
      print_string (if !fuel < 0 then "cut\n" else ending ^ "\n")
    done
  with End_of_file -> ()

let call main = let a = read_int () in let b = read_int () in ignore (main a b)
