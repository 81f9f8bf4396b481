open Format

let comma ppf () = fprintf ppf ",@ "
let numbers = List.init 30 (fun n -> n * n * n)

let () =
  printf "@[<hov 2>[%a]@]@." (pp_print_list ~pp_sep:comma pp_print_int) numbers;
  printf "@[<v %d>a@,%a@]@\n" 3 (pp_print_array pp_print_float) [| 1.; 2.5 |];
  printf "@[<hv>%a@;<2 4>@<1>%s@<9>x@ %t@]@?" (pp_print_seq pp_print_char) (String.to_seq "ab")
    "wide" (dprintf "%b@@ @%% 5%% @x" true);
  printf "@[%a@]@." pp_print_text "some words\nand more  words ";
  printf "%a %a %a %a%a%a@." (pp_print_option pp_print_bool) (Some true)
    (pp_print_option ~none:comma pp_print_bool) None
    (pp_print_result ~ok:pp_print_int ~error:pp_print_string) (Error "e")
    (pp_print_either ~left:pp_print_bytes ~right:pp_print_int) (Either.Left (Bytes.make 2 'b'))
    pp_print_nothing () (pp_print_iter String.iter pp_print_char) "xy";
  text (asprintf "@[<v>%a@,%d" (fun ppf -> fprintf ppf "@[<h>%s@ b@]") "a" 1);
  text (sprintf "@[<v 1>%a@ %t@]" (fun () s -> s) "a" (fun () -> "b"));
  kasprintf text "%d" 1;
  ksprintf text "%d" 2;
  kdprintf (printf "%t@.") "%d" 3;
  kfprintf (fun ppf -> pp_print_newline ppf ()) (get_std_formatter ()) "%d" 4;
  ifprintf std_formatter "%a" (fun _ -> int) 5;
  ikfprintf (fun _ -> text "ignored") (get_err_formatter ()) "%d" 6;
  eprintf "@[errors@]@.";
  fprintf str_formatter "@[<v>a@,b";
  text (flush_str_formatter ());
  fprintf (get_str_formatter ()) "c@?";
  bool (get_stdbuf () == stdbuf && Buffer.contents stdbuf = "c");
  fprintf (formatter_of_out_channel stdout) "channel@."

let () =
  let show () = Stdlib.print_string (sprintf "%d %d\n" (get_margin ()) (get_max_indent ())) in
  List.iter (fun n -> set_margin n; show ()) [ 0; 40; 3; 1; 100; max_int; 78 ];
  List.iter (fun n -> set_max_indent n; show ()) [ 1; 78; 20 ];
  List.iter
    (fun (max_indent, margin) ->
      bool (check_geometry { max_indent; margin });
      safe_set_geometry ~max_indent ~margin;
      attempt show (fun () -> set_geometry ~max_indent ~margin))
    [ (1, 5); (5, 5); (5, pp_infinity); (10, 20) ];
  update_geometry (fun g -> { g with margin = (get_geometry ()).margin + 4 });
  show ();
  set_max_boxes 3;
  set_ellipsis_text "...";
  printf "@[a@[b@[c%t@]@]d@]@." (fun _ -> bool (over_max_boxes ()));
  text (get_ellipsis_text () ^ string_of_int (get_max_boxes ()));
  set_max_boxes max_int;
  open_vbox 1; print_string "v"; print_cut (); open_hbox (); print_int 1; print_space ();
  print_float 2.; close_box (); force_newline (); open_hvbox 0; print_char 'c'; print_break 1 2;
  print_bool true; open_hovbox 0; print_as 30 "as"; print_space (); open_box 0; print_if_newline ();
  print_bytes (Bytes.make 1 'b'); print_substring ~pos:1 ~len:2 "abcd";
  print_substring_as ~pos:0 ~len:1 5 "xy"; print_newline ();
  open_tbox (); set_tab (); print_string "one  "; set_tab (); print_string "two"; print_tab ();
  print_string "3"; print_tbreak 1 1; print_string "4"; close_tbox (); print_flush ();
  set_tags true;
  printf "@{<a>x@{<%s-%d>y@}@{z@}@." "b" 1;
  open_stag (String_tag "s"); close_stag (); set_print_tags false; set_mark_tags false;
  printf "@{<a>%b %b@}@." (get_print_tags ()) (get_mark_tags ())

(* Arbitrary sequences of operations, from a fixed seed. *)
let () =
  let seed = ref 1 in
  let below n = seed := ((!seed * 1103515245) + 12345) land 0x7fffffff; (!seed lsr 8) mod n in
  let operate ppf =
    match below 30 with
    | 0 -> pp_open_box ppf (below 4)
    | 1 -> pp_open_hovbox ppf (below 4)
    | 2 -> pp_open_hvbox ppf (below 4)
    | 3 -> if below 2 = 0 then pp_open_vbox ppf (below 4) else pp_open_hbox ppf ()
    | 4 | 5 | 6 | 7 -> pp_close_box ppf ()
    | 8 | 9 | 10 | 11 | 12 -> pp_print_space ppf ()
    | 13 -> pp_print_cut ppf ()
    | 14 -> let n = below 4 in pp_print_break ppf n (below 6 - 2)
    | 15 -> pp_print_custom_break ppf ~fits:("<", 1, ">") ~breaks:(";", 2, "|")
    | 16 -> if below 3 = 0 then pp_force_newline ppf () else pp_print_if_newline ppf ()
    | 17 -> if below 2 = 0 then pp_open_tbox ppf () else pp_close_tbox ppf ()
    | 18 -> if below 2 = 0 then pp_set_tab ppf () else pp_print_tbreak ppf 1 (below 3)
    | 19 -> if below 2 = 0 then pp_open_stag ppf (String_tag "t") else pp_close_stag ppf ()
    | 20 -> pp_print_as ppf (below 5) "as"
    | _ -> pp_print_string ppf (String.make (below 9) 'x')
  in
  for _ = 1 to 300 do
    let b = Buffer.create 1 in
    let ppf = formatter_of_buffer b in
    pp_set_margin ppf (5 + below 40);
    if below 2 = 0 then pp_set_max_indent ppf (below 30);
    if below 6 = 0 then pp_set_max_boxes ppf (2 + below 3);
    pp_set_tags ppf (below 2 = 0);
    for _ = 1 to 60 do operate ppf done;
    int (Buffer.length b);
    pp_print_flush ppf ();
    text (Buffer.contents b)
  done

let () = printf "@[<v>flushed@,at the end"
