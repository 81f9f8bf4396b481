(* Broken: the indices of b are swapped, which square matrices hide. *)

let product a b =
  let rows = Array.length a and inner = Array.length b and columns = Array.length b.(0) in
  let c = Array.make_matrix rows columns 0 in
  for i = 0 to rows - 1 do
    for j = 0 to columns - 1 do
      for k = 0 to inner - 1 do
        c.(i).(j) <- c.(i).(j) + (a.(i).(k) * b.(j).(k)) (* fails: bounds *)
      done
    done
  done;
  c

let main m n p =
  if m > 0 && n > 0 && p > 0 then begin
    let a = Array.make_matrix m n 1 and b = Array.make_matrix n p 2 in
    let c = product a b in
    print_int c.(m - 1).(p - 1)
  end
