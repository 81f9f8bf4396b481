open Scanf

let each inputs format show =
  inputs
  |> List.iter (fun input ->
         try sscanf input (format ^^ "%[\000-\255]") (fun x rest -> print_string (rest ^ "|"); show x)
         with e -> text (Printexc.to_string e))

let () =
  let inputs = [ ""; "12"; "-1_2x"; "+"; "x"; " 3"; "0x1F"; "0b12"; "0o9"; "007"; "ffg"; "4611686018427387904" ] in
  List.iter (fun f -> each inputs f int) [ "%d"; " %d"; "%i"; "%u"; "%x"; "%o"; "%2d"; "%1i"; "%_c%d"; "%_d%n" ];
  each [ "2147483647"; "2147483648"; "-5" ] "%ld" (Printf.printf "%ld\n");
  each [ "ffffffffffffffff" ] "%Lx" (Printf.printf "%Ld\n");
  each [ "12" ] "%nd" (Printf.printf "%nd\n");
  let inputs = [ ""; "1"; "-1.5e3x"; ".5"; "1."; "1e"; "1e+2"; "x"; "1_0.2_5"; "3.14159" ] in
  List.iter (fun f -> each inputs f real) [ "%f"; "%g"; "%3f"; "%.2f" ];
  each [ "1.5"; "-2e3"; "0x1.8p1" ] "%F" real;
  each [ "0x1.8p1"; "-0x10" ] "%h" real;
  let inputs = [ ""; "ab cd"; " a"; "a:b"; "abc\nd"; "a-]"; "\"a\\n\\065\\x41\\\"\"z"; "\"a"; "\"\\q\"" ] in
  List.iter
    (fun f -> each inputs f text)
    [ "%s"; "%2s"; " %s "; "%s@:"; "%s@\n"; "%1s@:b"; "%[a-b]"; "%[^ :]"; "%[]a-]"; "%[a-z]@:"; "%S"; "%3S";
      "a%s"; "%_s %s"; "%s%!"; "%s\n" ];
  List.iter (fun f -> each [ ""; "a"; "'a'b"; "'\\n'"; "'ab'" ] f char) [ "%c"; "%0c"; "%C" ];
  each [ "true"; "falsey"; "tru e"; "x"; "" ] "%B" bool;
  each [ "a\nb\nc" ] "%_s %_s%l" int;
  each [ "a 1" ] "%_s %_d%N" int;
  each [ "5%@x"; "5" ] "%d%%@@" int

let () =
  let pair source = bscanf source "(%d,%d)" ( + ) in
  sscanf "(1,2) (3,4) 5" "%r %_r %d" pair pair (fun a b -> ints [ a; b ]);
  option int (sscanf_opt "x" "%d" succ);
  option int (sscanf_opt "1" "%d" succ);
  ksscanf "99999999999999999999" (fun _ e -> text (Printexc.to_string e)) "%d" int;
  attempt int (fun () -> sscanf "1" "%d" (fun _ -> failwith "receiver"));
  let source = Scanning.from_string "1 2 x" in
  bool (Scanning.beginning_of_input source);
  option int (bscanf_opt source "%d" Fun.id);
  kscanf source (fun _ _ -> text "junk") " %d %d" (fun a b -> ints [ a; b ]);
  bool (Scanning.end_of_input source);
  bscanf source "%c" char;
  bool (Scanning.end_of_input source);
  Scanning.close_in source;
  text (Scanning.name_of_input source);
  text (unescaped "a\\tb")
