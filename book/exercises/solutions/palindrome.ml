let is_palindrome s =
  let n = String.length s in
  let rec from i = i >= n / 2 || (s.[i] = s.[n - 1 - i] && from (i + 1)) in
  from 0
