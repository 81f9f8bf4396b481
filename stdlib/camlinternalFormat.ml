(* The pieces from which lqc builds a format literal. Each puts one piece in front of the [rest].

   [print earlier k] takes the format's arguments one by one, and then gives [k] the whole output: a
   function that writes to a printer. A printer is what to do with literal text (given as [Printf]
   prints it, and as it is written), with a converted value, and with the function of a [%a].

   [scan k] takes the readers of each [%r], and then gives [k] a function that reads every value
   from a scanner and applies the receiver to them. A scanner is its channel, what to do with a
   piece that gives no value, and how to read each type. *)

open struct
  external convert : string -> 'a -> string = "%runtime convert"
  external fill_star : string -> int -> string = "%runtime fill_star"
  external unspecified : unit -> 'a = "%unspecified"
  external repeat : int -> char -> string = "%string_make"

  let piece print scan : _ format6 = { text = ""; print; scan }

  let printed (rest : _ format6) write earlier k =
    rest.print (fun printer -> earlier printer; write printer) k

  let scanned (rest : _ format6) read k =
    rest.scan (fun later ->
        k (fun scanner ->
            let x = read scanner in
            let give = later scanner in
            fun receiver -> give (receiver x)))

  let passed (rest : _ format6) pass k =
    rest.scan (fun later -> k (fun scanner -> pass scanner; later scanner))

  let value show read rest =
    piece
      (fun earlier k x -> printed rest (fun (_, data, _) -> data (show x)) earlier k)
      (fun k -> scanned rest read k)

  let skip (_, skip, _, _, _, _, _, _) piece = skip piece
  let read_int conversion (_, _, read, _, _, _, _, _) = read conversion
  let read_int64 conversion (_, _, _, read, _, _, _, _) = read conversion
  let read_float conversion (_, _, _, _, read, _, _, _) = read conversion
  let read_string conversion (_, _, _, _, _, read, _, _) = read conversion
  let read_char conversion (_, _, _, _, _, _, read, _) = read conversion
  let read_bool conversion (_, _, _, _, _, _, _, read) = read conversion

  (* An empty piece tells the scanner that the user's code has run. *)
  let read_with reader ((channel, _, _, _, _, _, _, _) as scanner) =
    let x = reader channel in
    skip scanner "";
    x

  let refuse _ = invalid_arg (unspecified ())
end

let nothing _ = ()
let literal text (body : _ format6) : _ format6 = { text; print = body.print; scan = body.scan }
let finish () = piece (fun earlier k -> k earlier) (fun k -> k (fun _ receiver -> receiver))

let append (first : _ format6) (second : _ format6) : _ format6 =
  {
    text = first.text ^ "%," ^ second.text;
    print = (fun earlier k -> first.print earlier (fun both -> second.print both k));
    scan =
      (fun k ->
        first.scan (fun sooner ->
            second.scan (fun later ->
                k (fun scanner ->
                    let give_first = sooner scanner in
                    let give_second = later scanner in
                    fun receiver -> give_second (give_first receiver)))));
  }

let text plain written rest =
  piece
    (fun earlier k -> printed rest (fun (text, _, _) -> text plain written) earlier k)
    (fun k -> passed rest (fun scanner -> skip scanner written) k)

let int c rest = value (fun (n : int) -> convert c n) (read_int c) rest
let counter c rest = value (fun (n : int) -> convert "%u" n) (read_int c) rest
let int64 c rest = value (fun (n : int64) -> convert c n) (read_int64 c) rest
let float c rest = value (fun (x : float) -> convert c x) (read_float c) rest
let bool c rest = value (fun (b : bool) -> convert c b) (read_bool c) rest
let char c rest = value (fun x -> repeat 1 x) (read_char c) rest
let quoted_char c rest = value (fun (x : char) -> convert c x) (read_char c) rest
let string c rest = value (fun s -> s) (read_string c) rest
let padded_string c rest = value (fun (s : string) -> convert c s) (read_string c) rest
let set c rest = value (fun _ -> invalid_arg "Printf: bad conversion %[") (read_string c) rest

let int32 c rest =
  value (fun (n : int32) -> convert c n) (fun from -> Int64.to_int32 (read_int64 c from)) rest

let nativeint c rest =
  let read from = Int64.to_nativeint (read_int64 c from) in
  value (fun (n : nativeint) -> convert c n) read rest

let skipped c rest =
  piece
    (fun earlier k -> printed rest (fun _ -> invalid_arg "Printf: bad conversion %_") earlier k)
    (fun k -> passed rest (fun scanner -> skip scanner c) k)

let printer (_ : string) (rest : _ format6) =
  piece
    (fun earlier k print x ->
      printed rest (fun (_, _, call) -> call (fun channel -> print channel x)) earlier k)
    (fun k -> rest.scan (fun _ -> k refuse))

let action (_ : string) (rest : _ format6) =
  piece
    (fun earlier k act -> printed rest (fun (_, _, call) -> call act) earlier k)
    (fun k -> rest.scan (fun _ -> k refuse))

let reader (_ : string) rest =
  piece (fun _ _ -> refuse ()) (fun k reader -> scanned rest (read_with reader) k)

let skipped_reader (_ : string) rest =
  piece
    (fun _ _ -> refuse ())
    (fun k reader -> passed rest (fun scanner -> ignore (read_with reader scanner)) k)

(* The size is one more argument. [unscannable] always stands around it. *)
let star (conversion : string -> _ -> _ format6) c rest =
  piece
    (fun earlier k size -> (conversion (fill_star c size) rest).print earlier k)
    (fun k -> (conversion c rest).scan (fun _ -> k refuse))

let unscannable (format : ('a, 'b, 'c, 'd, 'e, 'f) format6) : ('a, 'b, 'c, 'd, 'e, 'f) format6 =
  piece format.print (fun k -> format.scan (fun _ -> k refuse))

(* [%{ ... %}] and [%( ... %)]. The format between the brackets only gives the argument its type. *)

let format digest (_ : 'format) rest = value (fun (_ : 'format) -> digest) refuse rest

let substitute (shape : ('g, 'b, 'c, 'j, 'd, 'a) format6) (rest : _ format6) =
  piece
    (fun earlier k (given : ('g, 'b, 'c, 'j, 'd, 'a) format6) ->
      given.print earlier (fun both -> rest.print both k))
    (fun k -> shape.scan (fun _ -> rest.scan (fun _ -> k refuse)))
