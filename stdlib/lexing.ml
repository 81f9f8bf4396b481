(* Positions, and the buffers of lexers. The engine that runs a lexer's tables is not modelled. *)

type position = { pos_fname : string; pos_lnum : int; pos_bol : int; pos_cnum : int }

type lexbuf = {
  refill_buff : lexbuf -> unit;
  mutable lex_buffer : bytes;
  mutable lex_buffer_len : int;
  mutable lex_abs_pos : int;
  mutable lex_start_pos : int;
  mutable lex_curr_pos : int;
  mutable lex_last_pos : int;
  mutable lex_last_action : int;
  mutable lex_eof_reached : bool;
  mutable lex_mem : int array;
  mutable lex_start_p : position;
  mutable lex_curr_p : position;
}

type lex_tables = {
  lex_base : string;
  lex_backtrk : string;
  lex_default : string;
  lex_trans : string;
  lex_check : string;
  lex_base_code : string;
  lex_backtrk_code : string;
  lex_default_code : string;
  lex_trans_code : string;
  lex_check_code : string;
  lex_code : string;
}

let dummy_pos = { pos_fname = ""; pos_lnum = 0; pos_bol = 0; pos_cnum = -1 }

(* OCaml asks whether the position is [dummy_pos] itself. Only a copy of it is left open. *)
let with_positions b = b.lex_curr_p <> dummy_pos || b.lex_curr_p != dummy_pos

let from_string ?(with_positions = true) text =
  let start = if with_positions then { dummy_pos with pos_lnum = 1; pos_cnum = 0 } else dummy_pos in
  {
    refill_buff = (fun b -> b.lex_eof_reached <- true);
    lex_buffer = Bytes.of_string text;
    lex_buffer_len = String.length text;
    lex_abs_pos = 0;
    lex_start_pos = 0;
    lex_curr_pos = 0;
    lex_last_pos = 0;
    lex_last_action = 0;
    lex_eof_reached = true;
    lex_mem = [||];
    lex_start_p = start;
    lex_curr_p = start;
  }

let set_filename b pos_fname = b.lex_curr_p <- { b.lex_curr_p with pos_fname }

let set_position b position =
  b.lex_abs_pos <- position.pos_cnum;
  b.lex_curr_p <- { position with pos_fname = b.lex_curr_p.pos_fname }

let sub_lexeme b start stop = Bytes.sub_string b.lex_buffer start (stop - start)
let sub_lexeme_opt b start stop = if start < 0 then None else Some (sub_lexeme b start stop)
let sub_lexeme_char b at = Bytes.get b.lex_buffer at
let sub_lexeme_char_opt b at = if at < 0 then None else Some (sub_lexeme_char b at)
let lexeme b = sub_lexeme b b.lex_start_pos b.lex_curr_pos
let lexeme_char b at = sub_lexeme_char b (b.lex_start_pos + at)
let lexeme_start_p b = b.lex_start_p
let lexeme_end_p b = b.lex_curr_p
let lexeme_start b = b.lex_start_p.pos_cnum
let lexeme_end b = b.lex_curr_p.pos_cnum

let new_line b =
  let here = b.lex_curr_p in
  if with_positions b then
    b.lex_curr_p <- { here with pos_lnum = here.pos_lnum + 1; pos_bol = here.pos_cnum }

let flush_input b =
  if with_positions b then
    b.lex_curr_p <- { b.lex_curr_p with pos_lnum = 1; pos_bol = 0; pos_cnum = 0 };
  b.lex_buffer_len <- 0;
  b.lex_abs_pos <- 0;
  b.lex_curr_pos <- 0

external from_channel : ?with_positions:bool -> in_channel -> lexbuf = "%unmodelled"
external engine : lex_tables -> int -> lexbuf -> int = "%unmodelled"
external new_engine : lex_tables -> int -> lexbuf -> int = "%unmodelled"

external from_function : ?with_positions:bool -> (bytes -> int -> int) -> lexbuf = "%unmodelled"
