(* Put before each of the other programs. Every function prints one line. *)

let text = print_endline
let int n = text (string_of_int n)
let bool b = text (string_of_bool b)
let real x = text (string_of_float x)
let char c = int (Char.code c)
let ints xs = text ("[" ^ String.concat "; " (List.map string_of_int xs) ^ "]")
let cells a = ints (Array.to_list a)
let option show = function None -> text "None" | Some x -> print_string "Some "; show x

(* Prints its argument as it is evaluated, to show the order. *)
let seen n = print_int n; print_char ' '; n

let attempt show f =
  match f () with
  | x -> show x
  | exception Failure why -> text ("Failure " ^ why)
  | exception Invalid_argument why -> text ("Invalid_argument " ^ why)
  | exception Not_found -> text "Not_found"
  | exception Division_by_zero -> text "Division_by_zero"
  | exception (Stack.Empty | Queue.Empty) -> text "Empty"
  | exception Match_failure (_, line, column) -> Printf.printf "Match_failure %d %d\n" line column
  | exception Assert_failure (_, line, column) -> Printf.printf "Assert_failure %d %d\n" line column

(* The same numbers below [bound] on every run. *)
let drawn = ref 1
let draw bound = drawn := ((!drawn * 1103515245) + 12345) mod 2147483648; !drawn / 65536 mod bound
let draws count bound = List.init count (fun _ -> draw bound)

(* An order under which some numbers that differ are equal. It shows which pairs it is given. *)
let by_halves x y = print_int x; print_char '?'; compare (x / 2) (seen y / 2)
let quoted s = text ("\"" ^ String.escaped s ^ "\"")
let items xs = ints (List.of_seq xs)
let done_ () = text "done"
