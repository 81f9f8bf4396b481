open Format

type stag += Level of int

let sample ppf = fprintf ppf "@[<v 2>a@<1>%s%%@ @[<h>b@;<90 0>@{<t>c@}@]@,%a@]@." "s" pp_print_text "d e"

let () =
  sample (make_formatter (fun s start length -> Printf.printf "(%S %d %d)" s start length) (fun () -> text "!"));
  let b = make_symbolic_output_buffer () in
  add_symbolic_output_item b Output_flush;
  int (List.length (get_symbolic_output_buffer b));
  clear_symbolic_output_buffer b;
  sample (formatter_of_symbolic_output_buffer b);
  flush_symbolic_output_buffer b
  |> List.iter (function
       | Output_string s -> text s
       | Output_spaces n | Output_indent n -> int n
       | Output_newline -> text "newline"
       | Output_flush -> text "flush");
  let out = get_formatter_out_functions () in
  sample (formatter_of_out_functions { out with out_indent = (fun n -> out.out_string ">>>>" 0 n) });
  set_formatter_out_functions { out with out_newline = (fun () -> out.out_string "$\n" 0 2) };
  sample std_formatter;
  set_formatter_out_channel stdout;
  let write, flush = get_formatter_output_functions () in
  set_formatter_output_functions (fun s -> write (String.uppercase_ascii s)) flush;
  sample std_formatter;
  let tags = get_formatter_stag_functions () in
  set_formatter_stag_functions
    {
      tags with
      mark_open_stag = (function Level n -> string_of_int n | tag -> tags.mark_open_stag tag);
      print_open_stag = (fun _ -> printf "@[<h>(");
      print_close_stag = (function String_tag name -> printf "%s)@]" name | _ -> print_char ')');
    };
  set_tags true;
  sample std_formatter;
  open_stag (Level 3);
  printf "@{<left %d>open" 1;
  print_newline ();
  text (asprintf "%t" sample)
