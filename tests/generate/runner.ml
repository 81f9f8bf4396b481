(* Runs generated programs. Each line of input is a program's number and its inputs. Each line of
   output is what that run saw at its sites, and then how it ended. *)
let inputs = ref []
let fuel = ref 0
let seen = Array.make 1000 0

let junk = Failure "int_of_string"

let read_int () =
  match !inputs with
  | [] -> 0
  | "end" :: _ -> raise End_of_file
  | first :: rest -> inputs := rest; if first = "junk" then raise junk else int_of_string first

let tick () = decr fuel; if !fuel < 0 then raise Exit

let look site x y =
  seen.(site) <- seen.(site) + 1;
  if seen.(site) <= 8 then Printf.printf "%d %d %d " site x y

let serve programs =
  try
    while true do
      inputs := String.split_on_char ' ' (read_line ());
      fuel := 5000;
      Array.fill seen 0 1000 0;
      let ending =
        try programs.(read_int ()) (); "passed"
        with error -> if error == End_of_file || error == junk then "cut" else "failed" in
      print_string (if !fuel < 0 then "cut\n" else ending ^ "\n")
    done
  with End_of_file -> ()

(* A library's client. The arguments of its `main` are the seed of all its choices. *)
let choices = ref (Random.State.make [||])
let below bound = Random.State.int !choices bound
let small () = below 8 - 3
let pick () = below 19 - 9
let kept : (unit -> unit) list ref = ref []

(* It goes on after an exception that the library may have meant. *)
let attempt move =
  try move () with
  | Assert_failure _ | Match_failure _ | Division_by_zero | Invalid_argument "index out of bounds"
    as fault -> raise fault
  | error when error == End_of_file || error == junk -> fuel := -1
  | _ -> ()

let now_or_later move =
  for _ = 1 to below 3 do attempt move done;
  if below 3 = 0 then kept := move :: !kept

let resume () = List.iter (fun move -> if below 2 = 0 then attempt move) !kept
let writes cell = now_or_later (fun () -> cell := pick ())
let calls own = now_or_later (fun () -> own (pick ()))

let client exports a b =
  choices := Random.State.make [| a; b |];
  kept := [];
  for _ = 0 to below 4 do
    attempt exports.(below (Array.length exports));
    resume ()
  done

let call main = let a = read_int () in let b = read_int () in ignore (main a b)
