open Printf

let line format = ksprintf text format
let each values formats = List.iter (fun f -> List.iter (fun x -> line (f ^^ "|") x) values) formats

let () =
  each [ 0; 7; -42; 1234567; max_int; min_int ]
    [ "%d"; "%i"; "%u"; "%x"; "%X"; "%o"; "%#x"; "%#X"; "%#o"; "%#d"; "%#u"; "%+d"; "% d"; "%8d";
      "%-8d"; "%08d"; "%+08d"; "%#08x"; "%.0d"; "%.5d"; "%-8.5d"; "%#.6x"; "%#012d";
      "%n"; "%l"; "%N"; "%L" ];
  each [ 0l; -5l; Int32.max_int ] [ "%ld"; "%lu"; "%lx"; "%#lo"; "%12li" ];
  each [ 0L; -5L; Int64.min_int ] [ "%Ld"; "%Lu"; "%#LX"; "%#Ld"; "%-22Li" ];
  each [ 3n; -5n ] [ "%nd"; "%nu"; "%nx" ];
  each [ 0.; -0.; 1.; -2.5; 0.1; 1e100; 5e-324; 123456.789; 1.999; infinity; neg_infinity; nan ]
    [ "%f"; "%.2f"; "%.0f"; "%10.3f"; "%-10.3f"; "%010.3f"; "%+f"; "% f"; "%e"; "%.1E"; "%g"; "%G";
      "%F"; "%.3F"; "%+F"; "%12F"; "%#F"; "%h"; "%H"; "%.0h"; "%.2h"; "%.15h"; "%+h"; "%020h" ];
  each [ ""; "abc"; "a\"b\n\255" ] [ "%s"; "%5s"; "%-5s"; "%S"; "%12S" ];
  each [ 'a'; '\''; '"'; '\n'; '\200' ] [ "%c"; "%C"; "%0c" ];
  each [ true; false ] [ "%b"; "%B"; "%6b"; "%-6B" ]

let () =
  List.iter
    (fun n -> line "%*d|%-*d|%0*d|%.*d|%*s|%*.*f|%.*h|%*B|" n 1 n 2 n 3 n 4 n "s" n n 0.5 n 1.75 n true)
    [ 0; 1; 6; -6 ];
  line "100%% %@ a%,b%! @[<v 2>@,@ @;<1 2>@]@{<t>@}@<3>@.@?@@ @%% @%d @x @" 1;
  line "%a and %t" (fun () n -> string_of_int (seen n)) 5 (fun () -> "t");
  line "%(%d%s%) then %{%s %5.2f%a%ld%(%c%)%}" "<%x|%5s>" 255 "s" "%s%f%a%li%(%c%)";
  text (string_of_format ("a%d" ^^ "%s"));
  line (format_of_string "%d" ^^ "-%s") 1 "x";
  attempt text (fun () -> sprintf "%_d");
  attempt text (fun () -> sprintf "%[a-z]" "a")

(* Nothing is written, and no printer runs, until the last argument. *)
let () =
  let partial = printf "<%a|%d>\n" (fun out n -> fprintf out "%d" (seen n)) 1 in
  text "before";
  partial 2;
  partial 3;
  let shared = sprintf "%d-%d" 1 in
  text (shared 2 ^ shared 3);
  eprintf "%a%!" output_string "errors\n";
  kfprintf (fun out -> output_string out "!\n") stdout "%s" "k";
  let b = Buffer.create 1 in
  bprintf b "%d%a" 1 Buffer.add_string "s";
  ibprintf b "%d" 2;
  ikbprintf ignore b "%d" 3;
  kbprintf (fun b -> text (Buffer.contents b)) b "%t" (fun b -> Buffer.add_char b 't');
  ifprintf () "%a" (fun () n -> int n) 1;
  int (ikfprintf succ 1 "%s%d" "" 0);
  kprintf text "%s" "old"

let () =
  List.iter
    (fun s -> option (line "%h") (float_of_string_opt s))
    [ "0x1A"; "-0x1.8p3"; "0x"; "0x.p0"; "0x.8"; "0x1p-1074"; "0x1p-1075"; "0x1.8p-1075"; "0x1p1024";
      "0x1.fffffffffffff8p1023"; "0x1.00000000000008"; "0x1.000000000000080001"; "0x1p"; "0x0p9999";
      "0x1p-99999999999"; "0x1_0p+1_"; "0x1g" ]
