let () =
  let size = try 1 + In_channel.with_open_bin "data" in_channel_length with Sys_error _ -> 1 in
  print_int (100 / size)
