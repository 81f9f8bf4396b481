let () =
  for n = 0 to 255 do print_string (Char.escaped (Char.unsafe_chr n)) done;
  ints [ Char.hash 'a'; Char.seeded_hash 1 'a'; Bool.hash true; Bool.seeded_hash 1 false; Unit.compare () () ];
  real (Bool.to_float true); bool Bool.(false && seen 1 = 1 || Unit.equal () ()); text (Unit.to_string ())

let () =
  let open Uchar in
  let show u = int (to_int u) in
  List.iter show [ min; max; bom; rep; of_char 'a'; unsafe_of_int 7 ]; char (unsafe_to_char min); bool (of_int 0xFFFD = rep);
  [ -1; 0; 127; 255; 256; 0x800; 0xD7FF; 0xD800; 0xE000; 0x10FFFF; 0x110000 ] |> List.iter @@ fun n ->
  bool (is_valid n);
  attempt done_ @@ fun () ->
  let u = of_int n in
  attempt show (fun () -> succ u); attempt show (fun () -> pred u); attempt char (fun () -> to_char u); bool (is_char u); bool (equal u max);
  ints [ compare u bom; hash u; seeded_hash 1 u; utf_8_byte_length u; utf_16_byte_length u ];
  List.iter (fun d -> bool (utf_decode_is_valid d); show (utf_decode_uchar d); int (utf_decode_length d)) [ utf_decode 2 u; utf_decode_invalid 3 ]

let () =
  let samples = [ None; Some 1; Some 4 ] in
  samples |> List.iter @@ fun o ->
  int (Option.value o ~default:0); int (Option.fold ~none:0 ~some:succ o); items (Option.to_seq o);
  let r = Option.to_result ~none:9 o in
  int (Result.value r ~default:0); int (Result.fold ~ok:succ ~error:pred r); ints (Result.to_list r); items (Result.to_seq r);
  samples |> List.iter @@ fun other ->
  int (Option.compare by_halves o other);
  let s = Option.to_result ~none:2 other in
  int (Result.compare ~ok:by_halves ~error:( - ) r s); bool (Result.equal ~ok:( = ) ~error:( > ) r s)

let () =
  let open Either in
  let show e = int (fold ~left:Fun.id ~right:( ~- ) e) and samples = [ left 1; left 4; right 2 ] in
  samples |> List.iter @@ fun e ->
  bool (is_left e); bool (is_right e); option int (find_left e); option int (find_right e);
  List.iter show [ map_left succ e; map_right succ e; map ~left:pred ~right:succ e ];
  iter ~left:int ~right:ignore e; bool (for_all ~left:(( < ) 2) ~right:(( = ) 2) e);
  List.iter (fun other -> bool (equal ~left:( = ) ~right:( <> ) e other); int (compare ~left:by_halves ~right:( - ) e other)) samples

let () =
  int (Fun.compose seen succ 1);
  [ (fun () -> 1); (fun () -> failwith "work") ] |> List.iter @@ fun work ->
  attempt int (fun () -> Fun.protect ~finally:done_ work);
  try int (Fun.protect ~finally:(fun () -> raise Exit) work) with Fun.Finally_raised Exit -> text "finally"

let () =
  let open Lazy in
  let one = lazy (seen 1) and broken = from_fun (fun () -> failwith (string_of_int (seen 2))) in
  let later = map seen one and sooner = map_val seen (from_val 3) in
  List.iter (fun l -> bool (is_val l); attempt int (fun () -> force l); attempt int (fun () -> force l); bool (is_val l)) [ later; sooner; one; broken ];
  int (force_val (map_val succ (lazy (seen 4))));
  let again = ref one in
  again := lazy (force !again);
  try int (force !again) with Undefined -> text "undefined"

let () =
  let open Atomic in
  let a = make 1 and b = make_contended 2 in
  set a (exchange b 5); incr a; decr b; int (fetch_and_add a 10); bool (compare_and_set b 0 1); bool (compare_and_set b 4 1); ints [ get a; get b ]

let () =
  let a : int Type.Id.t = Type.Id.make () and b : int Type.Id.t = Type.Id.make () in
  let convert (type a b) (a : a Type.Id.t) (b : b Type.Id.t) (x : a) : b option =
    match Type.Id.provably_equal a b with Some Type.Equal -> Some x | None -> None
  in
  option int (convert a a 1); option int (convert a b 1)

let () = real (copysign 2. (-0.)); Format.fprintf Format.err_formatter "%d@." 1
