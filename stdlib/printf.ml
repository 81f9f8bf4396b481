(* Formatted output. Nothing is written until a format has all its arguments. *)

open struct
  let print (format : _ format6) k = format.print CamlinternalFormat.nothing k

  let to_target write target k (format : _ format4) =
    print format (fun output ->
        output ((fun s _ -> write target s), (fun s -> write target s), fun print -> print target);
        k target)
end

let kfprintf k channel format = to_target output_string channel k format
let fprintf channel format = kfprintf ignore channel format
let printf format = fprintf stdout format
let eprintf format = fprintf stderr format
let kbprintf k buffer format = to_target Buffer.add_string buffer k format
let bprintf buffer format = kbprintf ignore buffer format

let ksprintf k (format : _ format4) =
  print format (fun output ->
      let text = ref "" in
      let add s = text := !text ^ s in
      output ((fun s _ -> add s), add, fun print -> add (print ()));
      k !text)

let sprintf format = ksprintf (fun text -> text) format
let kprintf k format = ksprintf k format
let ikfprintf k (target : 'b) (format : (_, 'b, _, _) format4) = print format (fun _ -> k target)
let ifprintf target format = ikfprintf ignore target format
let ikbprintf k (buffer : Buffer.t) (format : (_, _, unit, _) format4) = ikfprintf k buffer format
let ibprintf buffer format = ikbprintf ignore buffer format
