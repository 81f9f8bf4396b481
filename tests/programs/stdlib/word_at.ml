let main b i =
  if 0 <= i && i < Bytes.length b - 3 then
    Bytes.set_int32_be b i 1l
