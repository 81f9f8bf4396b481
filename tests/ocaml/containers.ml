let () =
  let open Stack in
  let s = create () in
  let show s = iter int s; int (length s); bool (is_empty s); option int (top_opt s); attempt int (fun () -> top s) in
  show s; attempt int (fun () -> pop s); option int (pop_opt s);
  push 1 s; push 2 s; push 3 s;
  let other = copy s in
  int (pop s); option int (pop_opt s); show s; clear s; show s; int (fold (fun sum x -> (10 * sum) + x) 0 other)

let () =
  let open Queue in
  let q = create () in
  let show q = iter int q; int (length q); bool (is_empty q); option int (peek_opt q); attempt int (fun () -> peek q + top q) in
  show q; attempt int (fun () -> take q); option int (take_opt q);
  add 1 q; push 2 q; add 3 q; add 4 q;
  let other = copy q in
  int (pop q); option int (take_opt q); show q; transfer q other; show q;
  int (fold (fun sum x -> (10 * sum) + x) 0 other); clear other; show other

let () =
  let open Buffer in
  let b = create 1 in
  add_string b "ab"; add_char b 'c'; add_buffer b b; text (contents b); int (length b);
  List.iter (fun i ->
      attempt char (fun () -> nth b i); attempt text (fun () -> sub b i 2);
      attempt text (fun () -> truncate b i; contents b))
    [ -1; 7; 4; 1 ];
  clear b; text (contents b); add_char b 'd'; reset b; int (length b)

let () =
  let open Hashtbl in
  let t = create 1 in
  let show t = int (length t); bool (mem t "a"); option int (find_opt t "a"); attempt int (fun () -> find t "a"); ints (find_all t "a") in
  show t; add t "a" 1; add t "a" 2; show t;
  iter (fun key value -> text key; int value) t; int (fold (fun _ value sum -> (10 * sum) + value) t 0);
  replace t "a" 3; replace t "b" 4; show t;
  let other = copy t in
  remove t "a"; show t; clear t; show t; show other; reset other; show other

let () =
  let open Stack in
  let s = of_seq (List.to_seq [ 1; 2 ]) in
  add_seq s (List.to_seq [ 3; 4 ]); drop s; items (to_seq s); clear s; attempt done_ (fun () -> drop s)

let () =
  let open Queue in
  let q = of_seq (List.to_seq [ 1; 2 ]) in
  let later = to_seq q in
  add_seq q (List.to_seq [ 3; 4 ]); drop q; items later;
  iter (fun x -> if seen x < 9 then add (2 * x) q) q; items (to_seq q);
  transfer q q; int (length q); attempt done_ (fun () -> drop q);
  for i = 1 to 30_000 do add (i + length q) q done;
  int (fold ( + ) 0 q)

let () =
  let samples = [ []; [ 2 ]; [ 1; 3 ]; [ 1; 2 ] ] in
  let each of_seq = samples |> List.iter @@ fun xs ->
    ints (List.map (fun ys -> compare (of_seq (List.to_seq xs)) (of_seq (List.to_seq ys))) samples)
  in
  each Queue.of_seq; each Stack.of_seq; bool (Queue.create () = Queue.create ());
  ints [ Hashtbl.hash Uchar.rep; Hashtbl.hash (Float.Array.make 2 1.); Hashtbl.hash (Atomic.make 1) ];
  bool (stdout = stdout); bool (stdout = stderr)
