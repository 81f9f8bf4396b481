(* How values of each type are drawn and printed. A program gets the paragraphs that it names.
   For a type [M.t], [draw_m] and [show_m] take one such function for each of its arguments. *)

let state = ref 1
let draw bound = state := ((!state * 1103515245) + 12345) land 0x7FFF_FFFF; (!state lsr 8) mod bound
let pick choices = choices.(draw (Array.length choices))
let is_quiet = ref false
let say word = if not !is_quiet then print_string (word ^ " ")
let quietly work = let was = !is_quiet in is_quiet := true; let it = work () in is_quiet := was; it

(* The mood of a round. [reach] bounds its usual integers, and [truth] is in eighths. *)
let is_modest = ref false
let reach = ref 1
let truth = ref 4
(* How many more times a callback may raise, or change an argument by one of [changes]. *)
let mischief = ref 0
let changes : (unit -> unit) list ref = ref []
let is_calling = ref false

let show_exn e = say (Printexc.to_string e)
let raised = ref false
let attempt call =
  say "gives";
  is_calling := true;
  (try call () with e -> raised := true; is_quiet := false; say "raises"; show_exn e);
  is_calling := false
let run_rounds number first last call =
  for round = first to last - 1 do
    let mark text = prerr_string text; print_string text in
    mark ("## round " ^ string_of_int number ^ " " ^ string_of_int round ^ "\n");
    state := number + (round * 7919);
    is_modest := false;
    reach := pick [| 2; 3; 5; 9 |];
    truth := pick [| 1; 4; 4; 7; 8 |];
    mischief := if draw 3 = 0 then 3 else 0;
    changes := [];
    (try call () with e -> is_quiet := false; show_exn e);
    mark "\n## end\n"
  done

(* What a callback does besides giving a result. *)
let interfere () =
  if !is_calling && !mischief > 0 && draw 3 = 0 then begin
    decr mischief;
    match !changes with
    | [] -> if draw 2 = 0 then raise Exit
    | all -> say "change"; List.nth all (draw (List.length all)) ()
  end

let may_change change = changes := change :: !changes

(* An unchecked function is called only on arguments that its checked twin accepts. *)
let if_allowed checked unchecked =
  let start = !state in
  raised := false;
  quietly checked;
  state := start;
  if not !raised then unchecked ()

let draw_unit () = ()
let show_unit () = say "()"

let draw_bool () = draw 8 < !truth
let show_bool b = say (string_of_bool b)

let draw_int () =
  match draw 16 with
  | 0 -> -1
  | 1 -> draw 40 - 8
  | 2 when not !is_modest -> pick [| max_int; min_int; max_int - 1; min_int + 1; 1 lsl 31; 1 lsl 32 |]
  | 3 when not !is_modest -> pick [| 31; 32; 62; 63; 127; 255; 256; 0xD800; 0xFFFF; 0x110000 |] - draw 2
  | _ -> draw !reach
let show_int n = say (string_of_int n)

let draw_int64 () =
  match draw 4 with
  | 0 -> pick [| Int64.max_int; Int64.min_int; -1L; 0x8000_0000L; 0x7FFF_FFFFL; 0x4000_0000_0000_0000L |]
  | 1 -> Int64.mul (Int64.of_int (draw 1000000)) 0x9E37_79B9_7F4A_7C15L
  | _ -> Int64.of_int (draw_int ())
let show_int64 n = say (Int64.to_string n)

let draw_int32 () = Int64.to_int32 (draw_int64 ())
let show_int32 n = say (Int32.to_string n)

let draw_nativeint () = Int64.to_nativeint (draw_int64 ())
let show_nativeint n = say (Nativeint.to_string n)

let draw_float () =
  match draw 6 with
  | 0 -> pick [| nan; infinity; neg_infinity; 0.; -0.; 1.; -1. |]
  | 1 -> pick [| max_float; min_float; 5e-324; 0.1; 1e15; 4503599627370497.; 0.49999999999999994 |]
  | 2 -> float (draw 2000001 - 1000000) /. pick [| 1e6; 1e3; 7. |]
  | _ -> float (draw 13 - 4) /. 2.
(* The bits of a [nan] that arithmetic gives depend on the processor. *)
let show_float x = say (if x <> x then "nan" else string_of_float x ^ "#" ^ Int64.to_string (Int64.bits_of_float x))

let draw_char () = if draw 4 = 0 then Char.chr (draw 256) else pick [| 'a'; 'b'; 'Z'; ' '; '\n'; '/'; '.'; '\'' |]
let show_char c = say ("'" ^ string_of_int (Char.code c))

let words =
  [| "a"; "b"; "ab"; "Z"; " "; "\t"; "\n"; "/"; "/"; "."; ".."; ".ml"; "-"; "_"; "0"; "12"; "\\"; "\""; "'";
     "$a"; "$("; ")"; "${b}"; "\000"; "\255"; "\xC3\xA9"; "\xE2\x82\xAC"; "\xF0\x9F\x98\x80"; "\xED\xA0\x80";
     "\xD8\x3D\xDE\x00"; "\x3D\xD8"; "abcdefgh" |]
let numerals =
  [| "0"; "-7"; "+3"; "1_0"; "0x1F"; "0b11"; "0o17"; "0u9"; "-0x"; "1.5"; "1e3"; ".5"; "0x1.8p1"; "nan"; "-inf";
     "infinity"; "true"; "false"; "2147483648"; "-2147483648"; "0xFFFFFFFF"; "4611686018427387904";
     "-4611686018427387904"; "0x7FFFFFFFFFFFFFFF"; "9223372036854775808"; "0123456789abcdef";
     "0123456789abcdef0123456789ABCDEF" |]
let draw_string () =
  let rec more count text = if count = 0 then text else more (count - 1) (text ^ pick words) in
  if draw 3 = 0 then more (draw 4 / 3) (pick numerals) else more (draw 6) ""
let show_string s = say ("\"" ^ s ^ "\"" ^ string_of_int (Hashtbl.hash s))

exception Own of int * string * float list
let draw_exn () =
  let text = draw_string () in
  pick [| Not_found; Exit; Failure text; Own (draw 9, text, []); Stack.Empty; Lazy.Undefined; Stack_overflow;
          Fun.Finally_raised (Sys_error text); Assert_failure (text, 1, 2); Scanf.Scan_failure text |]

let draw_tuple2 first second () = let a = first () in (a, second ())
let show_tuple2 first second (a, b) = say "("; first a; second b; say ")"

let draw_tuple3 first second third () = let a = first () in let b = second () in (a, b, third ())
let show_tuple3 first second third (a, b, c) = say "("; first a; second b; third c; say ")"

let draw_option item () = if draw_bool () then Some (item ()) else None
let show_option item = function None -> say "None" | Some x -> say "Some"; item x

let draw_result ok error () = if draw_bool () then Ok (ok ()) else Error (error ())
let show_result ok error = function Ok x -> say "Ok"; ok x | Error e -> say "Error"; error e

let draw_either left right () = if draw_bool () then Either.Left (left ()) else Either.Right (right ())
let show_either left right = function Either.Left x -> say "Left"; left x | Either.Right y -> say "Right"; right y

(* Two lists in one round often have the same length. *)
let draw_list item () =
  let count = match draw 12 with 0 -> 0 | 1 -> draw 14 | 2 | 3 | 4 | 5 -> draw 5 | _ -> !reach - 1 in
  let rec more count items = if count = 0 then items else more (count - 1) (item () :: items) in
  more count []
let show_list item items = say "["; List.iter item items; say "]"

(* A map keeps its old key only if it is given the very value that it has. Unlike [==], that is
   never left open. *)
module Any_key = Map.Make (struct type t = bool let compare _ _ = 0 end)
let show_sharing a b = say (if fst (Any_key.choose (Any_key.add false b (Any_key.singleton true a))) then "shared" else "copy")

let draw_ref item () = ref (item ())
let show_ref item r = say "ref"; item !r

let draw_atomic item () = Atomic.make (item ())
let show_atomic item r = item (Atomic.get r)

let draw_array item () =
  let a = Array.of_list (draw_list item ()) in
  if Array.length a > 0 then may_change (fun () -> let x = item () in a.(draw (Array.length a)) <- x);
  a
let show_array item a = say "[|"; Array.iter item a; say "|]"
let same_array a b = show_bool (Array.length a > 0 && a == b)

let draw_floatarray () =
  let a = Float.Array.of_list (draw_list draw_float ()) in
  if Float.Array.length a > 0 then may_change (fun () -> Float.Array.set a (draw (Float.Array.length a)) 9.);
  a
let show_floatarray a = say "[|"; Float.Array.iter show_float a; say "|]"
let same_floatarray a b = show_bool (Float.Array.length a > 0 && a == b)

let draw_bytes () =
  let b = Bytes.of_string (draw_string ()) in
  if Bytes.length b > 0 then may_change (fun () -> Bytes.set b (draw (Bytes.length b)) '!');
  b
let show_bytes b = show_string (Bytes.to_string b)
let same_bytes a b = show_bool (Bytes.length a > 0 && a == b)

let draw_seq item () =
  let rec from items () =
    say "next";
    interfere ();
    match items with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, from rest)
  in
  from (draw_list item ())
(* It is read twice, as far as an endless one allows. *)
let show_seq item items =
  let rec from count items =
    interfere ();
    if count > 0 then match items () with Seq.Nil -> say "end" | Seq.Cons (x, rest) -> item x; from (count - 1) rest
  in
  say "seq"; from 10 items; from 1 items

let draw_lazy item () =
  if draw 3 = 0 then Lazy.from_val (item ()) else lazy (say "force"; interfere (); item ())
let show_lazy item l = show_bool (Lazy.is_val l); item (Lazy.force l)
let draw_lazy_t = draw_lazy
let show_lazy_t = show_lazy

let draw_buffer () =
  let b = Buffer.create 1 in
  Buffer.add_string b (draw_string ());
  may_change (fun () -> if draw 2 = 0 then Buffer.add_char b '+' else Buffer.truncate b (Buffer.length b / 2));
  b
let show_buffer b = show_string (Buffer.contents b)

let draw_stack item () =
  let s = Stack.of_seq (List.to_seq (draw_list item ())) in
  may_change (fun () -> if draw 2 = 0 then Stack.push (item ()) s else ignore (Stack.pop_opt s));
  s
let show_stack item s = show_int (Stack.length s); Stack.iter item s

let draw_queue item () =
  let q = Queue.of_seq (List.to_seq (draw_list item ())) in
  may_change (fun () ->
      match draw 4 with
      | 0 -> ignore (Queue.take_opt q)
      | 1 -> let other = Queue.create () in Queue.transfer q other; Queue.add (item ()) other
      | _ -> Queue.add (item ()) q);
  q
let show_queue item q = show_int (Queue.length q); Queue.iter item q

let draw_dynarray item () =
  let d = Dynarray.of_list (draw_list item ()) in
  let change () =
    match draw 5 with 0 -> Dynarray.remove_last d | 1 -> Dynarray.fit_capacity d
    | 2 -> if Dynarray.length d > 0 then Dynarray.set d (Dynarray.length d - 1) (item ())
    | _ -> Dynarray.add_last d (item ())
  in
  for _ = 1 to draw 3 do change () done;
  may_change change;
  d
let show_dynarray item d = show_int (Dynarray.capacity d); show_list item (Dynarray.to_list d)

(* Its elements are kept alive, or the collector would decide what it holds. *)
let draw_weak item () =
  let w = Weak.create (draw 5) in
  for at = 0 to Weak.length w - 1 do let x = draw_option item () in may_change (fun () -> ignore (Sys.opaque_identity x)); Weak.set w at x done;
  w
let show_weak item w = for at = 0 to Weak.length w - 1 do show_option item (Weak.get w at) done

(* One change may add enough to make the table grow. *)
let fill_table add replace remove reset key item =
  let change () =
    let k = key () in
    match draw 24 with
    | 0 -> reset ()
    | 1 | 2 -> let v = item () in for _ = 1 to 34 do add (key ()) v done
    | n when n < 8 -> remove k
    | n when n < 13 -> replace k (item ())
    | _ -> add k (item ())
  in
  quietly (fun () -> for _ = 1 to draw 8 do change () done);
  may_change (fun () -> quietly change)

let draw_hashtbl key item () =
  let t = Hashtbl.create (draw 20) in
  fill_table (Hashtbl.add t) (Hashtbl.replace t) (Hashtbl.remove t) (fun () -> Hashtbl.reset t) key item;
  t
let show_hashtbl key item t = show_int (Hashtbl.length t); Hashtbl.iter (fun k v -> key k; item v) t

let show_hashtbl_statistics (it : Hashtbl.statistics) =
  show_list show_int [ it.num_bindings; it.num_buckets; it.max_bucket_length ];
  show_array show_int it.bucket_histogram

(* Keys that differ may be equal. In a round with mischief, the order is sometimes no order. *)
module Key = struct
  type t = int
  let compare a b =
    say (string_of_int a ^ "?" ^ string_of_int b);
    if !is_calling && !mischief > 0 && draw 4 = 0 then draw 3 - 1 else 3 * compare (a / 2) (b / 2)
  let equal a b = compare a b = 0
  let hash a = say ("#" ^ string_of_int a); a / 4
  let seeded_hash seed a = seed + hash a
end
let draw_key () = if draw 2 = 0 then draw_int () else draw 30

module Hashtbl_Make = Hashtbl.Make (Key)
let draw_hashtbl_make item () =
  let t = Hashtbl_Make.create 1 in
  Hashtbl_Make.(fill_table (add t) (replace t) (remove t) (fun () -> reset t) draw_key item);
  t
let show_hashtbl_make item t = Hashtbl_Make.iter (fun k v -> show_int k; item v) t

module Hashtbl_MakeSeeded = Hashtbl.MakeSeeded (Key)
let draw_hashtbl_makeseeded item () =
  let t = Hashtbl_MakeSeeded.create 1 in
  Hashtbl_MakeSeeded.(fill_table (add t) (replace t) (remove t) (fun () -> reset t) draw_key item);
  t
let show_hashtbl_makeseeded item t = Hashtbl_MakeSeeded.iter (fun k v -> show_int k; item v) t

module MoreLabels_Hashtbl_Make = MoreLabels.Hashtbl.Make (Key)

module MoreLabels_Hashtbl_MakeSeeded = MoreLabels.Hashtbl.MakeSeeded (Key)

module Map_Make = Map.Make (Key)
let draw_map_make item () =
  let add m k = if draw 6 = 0 then Map_Make.remove k m else Map_Make.add k (item ()) m in
  quietly (fun () -> List.fold_left add Map_Make.empty (draw_list draw_key () @ draw_list draw_key ()))
(* [exists] goes from the root, so it shows the shape of the tree. *)
let show_map_make item m = say "{"; ignore (Map_Make.exists (fun k v -> show_int k; item v; false) m); say "}"

module MoreLabels_Map_Make = MoreLabels.Map.Make (Key)

module Set_Make = Set.Make (Key)
let draw_set_make () =
  let add s k = if draw 6 = 0 then Set_Make.remove k s else Set_Make.add k s in
  quietly (fun () -> List.fold_left add Set_Make.empty (draw_list draw_key () @ draw_list draw_key ()))
let show_set_make s = say "{"; ignore (Set_Make.exists (fun k -> show_int k; false) s); say "}"

module MoreLabels_Set_Make = MoreLabels.Set.Make (Key)

let draw_uchar () = Uchar.of_int (pick [| 0; 65; 127; 128; 255; 256; 0x7FF; 0x800; 0xD7FF; 0xE000; 0xFFFF; 0x10000; 0x10FFFF |])
let show_uchar u = show_int (Uchar.to_int u)

let draw_uchar_utf_decode () =
  let length = 1 + draw 4 in
  if draw_bool () then Uchar.utf_decode length (draw_uchar ()) else Uchar.utf_decode_invalid length
let show_uchar_utf_decode it =
  show_bool (Uchar.utf_decode_is_valid it); show_int (Uchar.utf_decode_length it); show_uchar (Uchar.utf_decode_uchar it)

let draw_complex () = let re = draw_float () in { Complex.re; im = draw_float () }
let show_complex { Complex.re; im } = show_float re; show_float im

let show_fpclass it =
  say (match it with FP_normal -> "normal" | FP_subnormal -> "subnormal" | FP_zero -> "zero" | FP_infinite -> "infinite" | FP_nan -> "nan")

let draw_mutex () = let m = Mutex.create () in if draw 2 = 0 then Mutex.lock m; m
let show_mutex m = let was_free = Mutex.try_lock m in show_bool was_free; if was_free then Mutex.unlock m

let draw_out_channel () = if draw 4 = 0 then stderr else stdout
let mark_channel channel = output_string channel "<channel>"
let show_out_channel = mark_channel

let draw_printexc_raw_backtrace () = Printexc.get_raw_backtrace ()
let show_printexc_raw_backtrace it = show_string (Printexc.raw_backtrace_to_string it)

let show_sys_backend_type it = say (match it with Sys.Native -> "native" | Sys.Bytecode -> "bytecode" | Sys.Other name -> name)

let show_sys_ocaml_release_info (it : Sys.ocaml_release_info) = show_int it.major; show_int it.minor

let draw_arg_spec () = pick [| Arg.Unit ignore; Arg.Int ignore; Arg.Symbol ([], ignore); Arg.Symbol ([ "x"; "y" ], ignore) |]
let show_arg_spec it = say (match it with Arg.Unit _ -> "Unit" | Arg.Symbol _ -> "Symbol" | _ -> "Int")

let draw_lexing_position () = { Lexing.pos_fname = "f"; pos_lnum = draw 5; pos_bol = draw 5; pos_cnum = draw 9 }
let show_lexing_position (it : Lexing.position) = say it.pos_fname; show_list show_int [ it.pos_lnum; it.pos_bol; it.pos_cnum ]

let draw_lexing_lexbuf () =
  let with_positions = draw 4 > 0 in
  let b = Lexing.from_string ~with_positions (draw_string ()) in
  b.Lexing.lex_start_pos <- draw 3;
  b.Lexing.lex_curr_pos <- draw 5;
  b
let show_lexing_lexbuf (b : Lexing.lexbuf) =
  show_bytes b.lex_buffer;
  show_list show_int [ b.lex_buffer_len; b.lex_abs_pos; b.lex_start_pos; b.lex_curr_pos ];
  show_lexing_position b.lex_start_p;
  show_lexing_position b.lex_curr_p

let draw_scanf_scanning_scanbuf () = Scanf.Scanning.from_string (draw_string ())
let show_scanf_scanning_scanbuf it = show_bool (Scanf.Scanning.beginning_of_input it); Scanf.bscanf it "%[\000-\255]" show_string

let spell pieces = List.fold_left (fun text piece -> text ^ if draw 12 = 0 then draw_string () else piece ()) "" pieces
let spell_integer () = pick [| "0"; "1"; "-1"; "+10"; "17"; "1_1"; "0x1f"; "ff"; "0b1"; "0o7"; "101"; pick numerals |]
let spell_float () = pick [| "1."; "-2.5"; "1e3"; "1.25E-2"; ".5"; "3"; "0x1.8p1"; "-0X.1P+2"; "1_0.0_1"; "1e"; "0x1"; pick numerals |]
let spell_string () = pick [| "a"; "word"; "a,"; "b."; "]a"; "" |]
let spell_char () = pick words
let spell_bool () = pick [| "true"; "false"; "tru"; "falsey" |]
let spell_quoted_char () = pick [| "'a'"; "'\\n'"; "'\\065'"; "'\\x41'"; "'\\''"; "'''"; "'\\q'"; "'ab'" |]
let spell_quoted_string () = pick [| "\"\""; "\"a b\""; "\"\\t\\\"\""; "\"a\\\n  b\""; "\"\\255\""; "\"open"; "\"\\ \"" |]

(* A few operations, so that the call under test has something before and after it. *)
let scribble ppf =
  for _ = 0 to draw 5 do
    match draw 16 with
    | 0 -> Format.pp_open_box ppf (draw 4)
    | 1 -> (pick [| Format.pp_open_vbox; Format.pp_open_hvbox; Format.pp_open_hovbox |]) ppf 1
    | 2 -> Format.pp_close_box ppf ()
    | 3 | 4 | 5 -> Format.pp_print_space ppf ()
    | 6 -> let spaces = draw 3 in Format.pp_print_break ppf spaces (draw 3)
    | 7 -> Format.pp_open_stag ppf (Format.String_tag "t")
    | 8 -> (pick [| Format.pp_close_stag; Format.pp_open_tbox; Format.pp_set_tab; Format.pp_print_tab |]) ppf ()
    | _ -> Format.pp_print_string ppf (pick [| "a"; "bcd"; "efghijk" |])
  done
let prepare ppf =
  is_modest := true;
  Format.pp_set_margin ppf 78;
  Format.pp_set_max_indent ppf 68;
  Format.pp_set_margin ppf (4 + draw 20);
  Format.pp_set_max_boxes ppf (pick [| 3; 100; 100; 100 |]);
  Format.pp_set_ellipsis_text ppf ".";
  Format.pp_set_tags ppf (draw 2 = 0);
  scribble ppf
let show_format_formatter ppf =
  scribble ppf;
  Format.pp_print_flush ppf ();
  show_list show_int [ Format.pp_get_margin ppf (); Format.pp_get_max_indent ppf (); Format.pp_get_max_boxes ppf () ]
let draw_format_formatter () = let ppf = Format.formatter_of_out_channel stdout in prepare ppf; ppf

let with_standard_formatters call =
  let model = Format.formatter_of_out_channel stdout in
  let restore ppf channel =
    Format.pp_set_formatter_out_channel ppf channel;
    Format.pp_set_formatter_stag_functions ppf (Format.pp_get_formatter_stag_functions model ())
  in
  restore Format.std_formatter stdout;
  restore Format.err_formatter stderr;
  prepare Format.std_formatter;
  call ();
  show_format_formatter Format.std_formatter;
  show_string (Format.flush_str_formatter ())

type Format.stag += Own_tag
let draw_format_stag () = if draw 4 = 0 then Own_tag else Format.String_tag (pick words)
let show_format_stag = function Format.String_tag name -> say name | _ -> say "tag"

let draw_format_geometry () = let margin = draw 20 in { Format.margin; max_indent = draw 12 }
let show_format_geometry { Format.margin; max_indent } = show_int margin; show_int max_indent

let draw_format_formatter_out_functions () =
  { Format.out_string = (fun s start count -> say (String.sub s start count));
    out_flush = (fun () -> say "flush"); out_newline = (fun () -> say "newline");
    out_spaces = (fun n -> say "spaces"; show_int n); out_indent = (fun n -> say "indent"; show_int n) }
let show_format_formatter_out_functions (it : Format.formatter_out_functions) =
  it.out_string "abc" 1 2; it.out_newline (); it.out_spaces 2; it.out_indent 3; it.out_flush ()

let draw_format_formatter_stag_functions () =
  let mark text tag = show_format_stag tag; text and print text tag = say text; show_format_stag tag in
  { Format.mark_open_stag = mark "<"; mark_close_stag = mark ">"; print_open_stag = print "open"; print_close_stag = print "close" }
let show_format_formatter_stag_functions (it : Format.formatter_stag_functions) =
  let tag = draw_format_stag () in
  say (it.mark_open_stag tag); say (it.mark_close_stag tag); it.print_open_stag tag; it.print_close_stag tag

let draw_format_symbolic_output_item () = pick Format.[| Output_flush; Output_newline; Output_string "s"; Output_spaces 1 |]
let show_format_symbolic_output_item = function
  | Format.Output_flush -> say "flush"
  | Format.Output_newline -> say "newline"
  | Format.Output_string s -> show_string s
  | Format.Output_spaces n -> say "spaces"; show_int n
  | Format.Output_indent n -> say "indent"; show_int n

let draw_format_symbolic_output_buffer () =
  let b = Format.make_symbolic_output_buffer () in
  List.iter (Format.add_symbolic_output_item b) (draw_list draw_format_symbolic_output_item ());
  b
let show_format_symbolic_output_buffer b = show_list show_format_symbolic_output_item (Format.get_symbolic_output_buffer b)
