(* Hash tables, as lists of bindings with the latest first. A key must not change while it is in
   a table. *)

open struct
  type ('k, 'v) table = { mutable bindings : ('k * 'v) list }

  external unspecified : unit -> bool = "%unspecified"

  (* The bindings in an order that OCaml leaves open, but for those of one key. *)
  let rec shuffle bindings =
    let rec insert ((key, _) as binding) others =
      match others with
      | ((k, _) as other) :: rest when compare k key <> 0 && unspecified () ->
          other :: insert binding rest
      | _ -> binding :: others
    in
    match bindings with [] -> [] | binding :: rest -> insert binding (shuffle rest)
end

type ('k, 'v) t = ('k, 'v) table

let create (_ : int) = { bindings = [] }
let copy t = { bindings = t.bindings }
let clear t = t.bindings <- []
let reset t = clear t
let length t = List.length t.bindings
let add t key value = t.bindings <- (key, value) :: t.bindings
let remove t key = t.bindings <- List.remove_assoc key t.bindings
let replace t key value = t.bindings <- (key, value) :: List.remove_assoc key t.bindings
let mem t key = List.mem_assoc key t.bindings
let find t key = List.assoc key t.bindings
let find_opt t key = List.assoc_opt key t.bindings

let find_all t key =
  List.filter_map (fun (k, value) -> if compare k key = 0 then Some value else None) t.bindings

let iter f t = List.iter (fun (key, value) -> f key value) (shuffle t.bindings)

let fold f t first =
  List.fold_left (fun sum (key, value) -> f key value sum) first (shuffle t.bindings)

open struct
  external any : unit -> int = "%unspecified"
end

let hash _ = any () land 0x3FFFFFFF
