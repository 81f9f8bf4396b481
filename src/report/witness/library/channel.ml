  (* Every file is the null device. [lqc_files] is what the run knows of each name. *)
  let lqc_files : (string, string) Hashtbl.t = Hashtbl.create 8

  let lqc_may_fail name =
    if Lqc.fails "the system raises Sys_error" then raise (Sys_error (name ^ ": Permission denied"))

  let lqc_check_open channel = if channel != stdin then ignore (In_channel.input_char channel)
  let lqc_next channel = lqc_check_open channel; Lqc.next ()

  let lqc_read channel =
    lqc_check_open channel;
    if Lqc.fails "reading raises End_of_file" then raise End_of_file else Lqc.next ()

  let open_in name = lqc_may_fail name; open_in Filename.null
  let open_in_bin = open_in
  let open_in_gen _ _ = open_in

  let open_out name =
    lqc_may_fail name;
    Hashtbl.replace lqc_files name "written";
    open_out Filename.null

  let open_out_bin = open_out
  let open_out_gen _ _ = open_out
  let input_char channel : char = lqc_read channel
  let input_byte channel = Char.code (input_char channel)
  let input_line channel : string = lqc_read channel
  let input_binary_int channel : int = lqc_read channel
  let in_channel_length channel : int = lqc_next channel

  let really_input_string channel count =
    if count <= 0 then really_input_string channel count else lqc_read channel

  let really_input channel b start count =
    if start < 0 || count < 0 || start > Bytes.length b - count then invalid_arg "really_input";
    Bytes.blit_string (really_input_string channel count) 0 b start count

  let unsafe_really_input = really_input

  let input channel b start count =
    if start < 0 || count < 0 || start > Bytes.length b - count then invalid_arg "input";
    let s = lqc_next channel in
    Bytes.blit_string s 0 b start (String.length s);
    String.length s

  let lqc_input = input

  module LargeFile = struct
    include LargeFile

    let in_channel_length channel = Int64.of_int (lqc_next channel)
  end

  module In_channel = struct
    include In_channel

    let open_bin, open_text, open_gen = (open_in, open_in, open_in_gen)
    let with_open_bin name f = lqc_may_fail name; with_open_bin Filename.null f
    let with_open_text = with_open_bin
    let with_open_gen _ _ = with_open_bin
    let input_char channel : char option = lqc_next channel
    let input_byte channel = Option.map Char.code (input_char channel)
    let input_line channel : string option = lqc_next channel
    let input_all channel : string = lqc_next channel
    let input = lqc_input
    let length = LargeFile.in_channel_length
    let isatty (_ : t) : bool = Lqc.next ()

    let rec fold_lines f acc channel =
      match input_line channel with Some line -> fold_lines f (f acc line) channel | None -> acc

    let input_lines channel = List.rev (fold_lines (Fun.flip List.cons) [] channel)

    let really_input_string channel count =
      if count <= 0 then really_input_string channel count else lqc_next channel

    let really_input channel b start count =
      if start < 0 || count < 0 || start > Bytes.length b - count then invalid_arg "really_input";
      if input channel b start count = count then Some () else None
  end

  module Out_channel = struct
    include Out_channel

    let open_bin, open_text, open_gen = (open_out, open_out, open_out_gen)

    let with_open_bin name f =
      let channel = open_out name in
      Fun.protect ~finally:(fun () -> close_noerr channel) (fun () -> f channel)

    let with_open_text = with_open_bin
    let with_open_gen _ _ = with_open_bin
    let isatty (_ : t) : bool = Lqc.next ()
  end

  module Buffer = struct
    include Buffer

    let add_channel b channel count =
      if count < 0 || count > Sys.max_string_length then invalid_arg "Buffer.add_channel";
      for _ = 1 to count do add_char b (input_char channel) done
  end

  module Digest = struct
    include Digest

    let channel from count =
      string (if count < 0 then In_channel.input_all from else really_input_string from count)

    let file name = channel (open_in name) (-1)
    let input from = really_input_string from 16
  end
