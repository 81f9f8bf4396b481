//! Signatures, functors and first-class modules.

use super::{Container, Feature};

pub const SIGNATURES: Feature = Feature {
    definitions: &[
        (
            "Sealed",
            "module Sealed : sig type 'a t val seal : 'a -> 'a t val unseal : 'a t -> 'a \
             val opened : unit -> int end = struct\n  type 'a t = 'a * int ref\n  let times = ref 0\n  \
             let seal x = x, times\n  let unseal (x, n) = incr n; x\n  let opened () = !times\nend",
        ),
        ("Wider", "module Wider = struct include Sealed let seal x = seal (unseal (seal x)) end"),
        (
            "Natural",
            "module Natural : sig type t = private int val make : int -> t end = \
             struct type t = int let make n = max n 0 end",
        ),
    ],
    top_level: &[
        "module M<~m> : sig val <=x:A> : <:A> end = struct let <x> = <A> end\ninclude M<m><+x>",
        "module M<~m> = struct let <=x:ri> = ref <?i><+x> let <=g:fiA> <n:i> = ¤<A><.n> end\n\
         open (M<m> : module type of M<m>)<+g>",
        "include (struct type t<~m> = <:A> let <~x> = <A> let <~g> <y:A> = <i><.y> end : \
         sig type t<m> val <x> : t<m> val <g> : t<m> -> int end)\nlet <=h:fui> () = <g> <x><+h>",
    ],
    carriers: &[
        "Sealed.unseal (Sealed.seal @)",
        "Wider.(unseal (seal @))",
        "let module M = (struct type t = <:T> let kept = @ let show x = x end : \
         sig type t val kept : t val show : t -> <:T> end) in M.show M.kept",
        "let module M : sig val same : <:T> -> <:T> end = struct let same x = x end in M.same @",
        "let open struct let kept = @ end in kept",
    ],
    any_type: &[
        "let module M = struct let <=x:A> = <A><+x> let () = <u> let <=y:T> = <T><.x> end in <u>; M.<y>",
        "let module M = struct let <=x:ri> = ref <i> end in \
         let module N = struct include M<+x> let <~y> = incr <x>; <T> end in incr M.<x>; N.(<u>; <y>)",
        "let module M : sig val ( && ) : bool -> bool -> bool end = Bool in \
         if M.( && ) <b> (<u>; <b>) then <T> else <T>",
        "let module M : sig end = struct let _ = <u> end in <T>",
    ],
    integers: &["(Natural.make <i> :> int)", "<i> + Sealed.opened ()"],
    container: Some(Container {
        letter: 'h',
        written: "@ Sealed.t",
        leaves: &["Sealed.seal <?E>"],
        forms: &["Sealed.seal <E>", "Wider.seal <E>"],
        uses: &["let <x:E> = Sealed.unseal @ in <T>"],
    }),
};

pub const FUNCTORS: Feature = Feature {
    definitions: &[
        ("START", "module type START = sig type t val start : t end"),
        (
            "Store",
            "module Store (S : START) = struct\n  exception Full of S.t\n  let cell = ref S.start\n  \
             let writes = ref 0\n  let put x = incr writes; cell := x\n  let get () = !cell\n  \
             let throw () = raise (Full !cell)\nend",
        ),
        (
            "Doubled",
            "module Doubled (F : functor (S : START) -> sig val get : unit -> S.t val put : S.t -> unit end) \
             (S : START) = struct\n  module One = F (S)\n  include F (S)\n  \
             let put x = One.put (get ()); put x\nend",
        ),
        ("Ticket", "module Ticket () = struct let last = ref 0 let take () = incr last; !last end"),
        (
            "Left",
            "module Zero = struct type t = int let start = 0 end\n\
             module Left = Store (Zero)\nmodule Right = Store (Zero)",
        ),
    ],
    top_level: &[
        "module M<~m> = Store (struct type t = <:A> let start = <A> end)\n\
         let <=x:rA> = M<m>.cell<+x>\nlet <=g:fAu> = M<m>.put<+g>",
        "module F<~m> (X : sig val <n:i> : int end) = struct open X let <=x:ri> = ref <i><+x> \
         let <=g:fii> <y:i> = incr <x>; <!>; <i><.y><.x><.n> end\n\
         include F<m> (struct let <n> = <?i> end)<+g>",
    ],
    carriers: &[
        "let module M = Store (struct type t = <:T> let start = @ end) in M.get ()",
        "let module M = Store (struct type t = <:T> let start = @ end) in try M.throw () with M.Full x -> x",
        "let module M = Doubled (Store) (struct type t = <:T> let start = <?T> end) in \
         M.put @; M.put (M.get ()); M.One.get ()",
    ],
    any_type: &[
        "let module S = struct type t = <:T> let start = <T> end in let module M = Store (S) in \
         let module N = Store (S) in M.put <T>; \
         try if <b> then M.throw () else N.throw () with N.Full <x:T> -> <T><.x> | M.Full _ -> N.get ()",
        "let module F (X : sig val <x:A> : <:A> end) = struct open X let made = <u>; <T><.x> end in \
         let module M = F (struct let <x> = <A> end) in let module N = F (struct let <x> = <A> end) in \
         if <b> then M.made else N.made",
        "let module F (X : sig end) (Y : sig end) = struct let made = <T> end in \
         let module M = F (struct let () = <u> end) (struct let () = <u> end) in M.made",
        "try Left.put <i>; if <b> then Left.throw () else Right.throw () with \
         Left.Full <n:i> -> <T><.n> | Right.Full <m:i> -> <T>",
    ],
    integers: &[
        "Left.put <i>; Right.put <i>; Left.get () + !Right.writes",
        "let module M = Ticket () in let module N = Ticket () in let module O = M in \
         M.take () + 2 * N.take () + O.take () * <?i>",
        "repeat <?i> (fun n -> let module M = Ticket () in n + M.take ()) <i>",
        "let <=x:ri> = ref <?i> in<+x> \
         let module F (X : sig end) (Y : sig end) = struct let made = ! <x> end in \
         let module M = F (struct let () = <x> := <i> end) (struct let () = incr <x> end) in M.made",
    ],
    container: None,
};

pub const PACKAGES: Feature = Feature {
    definitions: &[
        ("HOLDER", "module type HOLDER = sig type t val held : t end"),
        (
            "hold ",
            "let hold (type s) (x : s) = (module struct type t = s let held = x end : HOLDER with type t = s)",
        ),
        ("release", "let release (type s) (module H : HOLDER with type t = s) = H.held"),
        (
            "MACHINE",
            "module type MACHINE = sig type s type r val state : s val step : s -> s val read : s -> r end",
        ),
        (
            "machine",
            "let machine (type s r) (state : s) step (read : s -> r) : (module MACHINE with type r = r) =\n  \
             (module struct type nonrec s = s type nonrec r = r let state = state let step = step let read = read end)",
        ),
        (
            "drive",
            "let drive (type r) n (module M : MACHINE with type r = r) = M.read (repeat n M.step M.state)",
        ),
        ("PASS", "module type PASS = sig val pass : 'a -> 'a end"),
    ],
    top_level: &[
        "module M<~m> = (val if <b> then hold <A> else hold <A> : HOLDER with type t = <:A>)\n\
         let <=x:A> = M<m>.held<+x>",
    ],
    carriers: &[
        "release (hold @)",
        "drive 0 (machine @ Fun.id Fun.id)",
        "drive 1 (machine [] (fun _ -> [@]) List.hd)",
        "let (module P) = (module struct let pass x = x end : PASS) in P.pass @",
    ],
    any_type: &[
        "drive <?i> (machine <A> <fAA> <fAT>)",
        "drive 1 (if <b> then machine <A> <fAA> <fAT> else machine <i> <fii> <fiT>)",
        "let module M = (val machine <ri> (fun <x:ri> -> incr <x>; <x><.x>) <friT> : \
         MACHINE with type r = <:T>) in ignore (M.step M.state); M.read M.state",
        "let (module P) = (module struct let pass x = <u>; x end : PASS) in P.pass <fAT> (P.pass <A>)",
    ],
    integers: &[],
    container: Some(Container {
        letter: 'j',
        written: "(module HOLDER with type t = @)",
        leaves: &["hold <?E>"],
        forms: &[
            "hold <E>",
            "(module struct type t = <:E> let () = <u> let held = <E> end : HOLDER with type t = <:E>)",
        ],
        uses: &[
            "let <x:E> = release @ in <T>",
            "let module H = (val @ : HOLDER with type t = <:E>) in let <x:E> = H.held in <T>",
        ],
    }),
};
