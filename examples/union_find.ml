(* Union-find with path compression. Every cell of [parent] holds a valid index of [parent]. *)

let rec find parent x =
  if parent.(x) = x then x
  else begin
    let root = find parent parent.(x) in
    parent.(x) <- root;
    root
  end

let union parent x y = parent.(find parent x) <- find parent y

let main n edges =
  if n > 0 then begin
    let parent = Array.init n (fun i -> i) in
    let is_vertex x = 0 <= x && x < n in
    List.iter (fun (x, y) -> if is_vertex x && is_vertex y then union parent x y) edges;
    print_int (find parent 0)
  end
