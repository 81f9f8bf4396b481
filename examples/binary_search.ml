(* Binary search never reads outside the array, and any index that it returns is valid. *)

let search (a : int array) key =
  let rec between low high =
    if low > high then None
    else
      let middle = low + ((high - low) / 2) in
      if a.(middle) = key then Some middle
      else if a.(middle) < key then between (middle + 1) high
      else between low (middle - 1)
  in
  between 0 (Array.length a - 1)

let main a key =
  match search a key with
  | Some i -> a.(i) <- 0
  | None -> ()
