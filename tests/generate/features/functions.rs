//! Labels, laziness, operators, recursive values, and what lqc skips.

use super::{Container, Feature};

pub const LABELS: Feature = Feature {
    definitions: &[
        ("choose", "let choose ~test ~yes ~no = if test then yes else no"),
        ("shifted", "let shifted ?(by = 1) ?scale n = by + n * Option.value scale ~default:2"),
        (
            "preferring",
            "let preferring ?first second = match first with Some x -> x | None -> second",
        ),
    ],
    top_level: &["let <~g> ?(<=n:i> = <i>)<+n> ~<x:A> () = ¤<B><.x><.n>\n\
         let <=h:fAB> <x> = <g> () ~<x><+h>"],
    carriers: &[
        "choose ~no:@ ~test:<?b> ~yes:@",
        "preferring ~first:@ <?T>",
        "preferring ?first:None @",
        "(choose ~no:@) ~yes:<?T> ~test:false",
        "(fun ?(given = @) () -> given) ()",
    ],
    any_type: &[
        "choose ~no:<T> ~yes:<T> ~test:<b>",
        "choose ~yes:(<u>; <T>) ~test:(<u>; <b>) ~no:(<u>; <T>)",
        "let <~g> = choose ~no:(<u>; <T>) (* 5.3 *) in <u>; <g> ~yes:<T> ~test:<b>",
        "let <~g> = choose ~yes:(<u>; <T>) ~test:(<u>; <b>) (* 5.3 *) in <u>; <g> ~no:<T>",
        "preferring ?first:<oT> <T>",
        "let <~g> ?(<=x:T> = <u>; <T>) () = <x> in if <b> then <g> () else <g> ~<x>:<T> ()",
        "let <~g> ?(<=n:i> = <u>; <i>)<+n> ?(<=x:T> = <T>)<+x> () = <T><.x><.n> in <g> ?<n>:<oi> ()",
        "let <~g> ?(<=n:i> = <u>; <i>)<+n> <x:A> <y:B> = <T><.x><.y><.n> (* 5.3 *) in \
         let <~h> = <g> <A> in <u>; <h> <B>",
        "let <~g> ~<n:i> = <u>; fun ~<x:A> ~<m:i> -> <T><.n><.x><.m> (* 5.3 *) in \
         let <~h> = <g> ~<m>:<i> ~<n>:<i> in <u>; <h> ~<x>:<A>",
        "let <~g> ~<n:i> = <u>; fun ~<x:A> -> <T><.n><.x> (* 5.3 *) in \
         let <~h> = <g> ~<x>:<A> in <u>; <h> ~<n>:<i>",
        "let rec <~g> ?(<=x:T> = <T>)<+x> <n:i> = ¤if <n> <= 0 then <x> else <g> ~<x>:<T> (<n> - 1)\
         <.x><.n> in <g> <?i>",
        "ListLabels.fold_left <lA> ~init:<T> ~f:(fun <x:T> <y:A> -> <T>)",
    ],
    integers: &[
        "shifted <i>",
        "List.hd (List.map shifted [<i>])",
        "shifted ~scale:<?i> ~by:<i> <i>",
        "shifted <i> ?by:<oi>",
        "twice (shifted ~by:<i>) <i>",
        "<i> |> shifted ~scale:3",
        "let <=x:ri> = ref <?i> in<+x> let <~g> ?(step = (incr <x>; ! <x>)) m n = step + m - n \
         (* 5.3 *) in let <~h> = <g> <i> in <h> <?i> + <h> 1 + ! <x>",
        "let <=x:ri> = ref <?i> in<+x> let <~g> ~p ~q = p - q in \
         <g> ~q:(<x> := <i>; ! <x>) ~p:(incr <x>; ! <x>)",
    ],
    container: None,
};

pub const LAZY: Feature = Feature {
    definitions: &[],
    top_level: &["let <=x:di> = lazy (<u>; <i>)<+x>"],
    carriers: &[
        "Lazy.force (lazy @)",
        "match lazy (<u>; @) with lazy forced -> forced",
        "Lazy.force (Lazy.from_val @)",
    ],
    any_type: &[
        "let <=x:dT> = lazy (<u>; <T>) in<+x> <u>; if <b> then ignore (Lazy.force <x>); Lazy.force <x>",
        "let <~x> = lazy (<u>; if <b> then raise (Stop <i>) else <T>) in \
         (try ignore (Lazy.force <x>) with Stop _ -> <u>); try Lazy.force <x> with Stop <n:i> -> <T>",
        "let rec <~x> = lazy (if <b> then Lazy.force <x> else <T>) in \
         try Lazy.force <x> with Lazy.Undefined -> <T>",
        "match <b>, <dA> with true, lazy <x:A> -> <T><.x> | _ -> <T>",
    ],
    integers: &[
        "let <=x:ri> = ref <?i> in<+x> let <=y:di> = lazy (incr <x>; ! <x>) in<+y> \
         <u>; Lazy.force <y> + Lazy.force <y> + ! <x>",
        "let <~x> = lazy (<u>; <i>) in if <b> then ignore (Lazy.force <x>); Bool.to_int (Lazy.is_val <x>)",
    ],
    container: Some(Container {
        letter: 'd',
        written: "@ Lazy.t",
        leaves: &["lazy <?E>", "lazy (<?u>; <?E>)"],
        forms: &["lazy (<u>; <E>)", "Lazy.from_fun <fuE>", "Lazy.map <fAE> <dA>"],
        uses: &["let <x:E> = Lazy.force @ in <T>", "let lazy <x:E> = @ in <T>"],
    }),
};

pub const OPERATORS: Feature = Feature {
    definitions: &[
        ("let*", "let ( let* ) = Option.bind"),
        ("and*", "let ( and* ) x y = match x, y with Some x, Some y -> Some (x, y) | _ -> None"),
        ("let+", "let ( let+ ) x f = f x"),
        ("and+", "let ( and+ ) x y = x, y"),
        ("let$", "let ( let$ ) m f s = let x, s = m s in f x s"),
        (".%(", "let ( .%() ) c i = c.(i land 1)\nlet ( .%()<- ) c i x = c.(i land 1) <- x"),
        (".%{", "let ( .%{;..} ) f all = f (all.(0) - all.(1))"),
    ],
    top_level: &[],
    carriers: &[
        "let+ first = @ and+ _ = <?i> in first",
        "Option.get (let* given = Some @ in Some given)",
        "[|@; @|].%(<?i>)",
        "fst ((let$ given = fun s -> s, s in fun s -> given, s) @)",
    ],
    any_type: &[
        "let+ <=x:A> = <u>; <A> and+ <=n:i> = <u>; <i> and+ <=m:i> = <i> in<+x><+n><+m> <T>",
        "match (let* <=x:A> = <oA> and* <=n:i> = <oi> in<+x><+n> <oT><.x><.n>) with \
         Some found -> found | None -> <T>",
        "let <~x> = [|<T>; <T>|] in (<u>; <x>).%((<u>; <i>)) <- (<u>; <T>); <x>.%(<i>)",
        "<fiT>.%{<i>; <i>}",
    ],
    integers: &[
        "snd ((let$ <=n:i> = fun <m:i> -> <i>, <i><.m> in<+n> fun <m:i> -> (), <i><.m><.n>) <i>)",
    ],
    container: None,
};

pub const RECURSIVE_VALUES: Feature = Feature {
    definitions: &[
        ("ring", "type 'a ring = { mutable here : 'a; next : 'a ring }"),
        ("here", "(* A ring has a value at each place. *)"),
        ("around", "let rec around n r = ¤if n <= 0 then r.here else around (n - 1) r.next"),
        ("Knot", "type 'a knot = Knot of (int -> 'a)"),
    ],
    top_level: &[
        "let rec <~x> = <?i> :: <?i> :: <x>\nlet <=g:fii> n = List.nth <x> (n land 3)<+g>",
    ],
    carriers: &[
        "let rec own = { here = @; next = own } in own.next.here",
        "let rec own = @ :: own in List.hd (List.tl own)",
        "let rec own = Knot (fun n -> if n > 0 then (let Knot f = own in f 0) else @) in \
         let Knot f = own in f <?i>",
    ],
    any_type: &[
        "let rec <~x> = <?T> :: <~y> and <y> = <?T> :: <x> in List.nth <x> (<i> land 3)",
        "let rec <~x> = { here = <?T>; next = <~y> } and <y> = { here = <?T>; next = <x> } in \
         <y>.next.here <- <T>; around <?i> <x>",
        "let rec <~x> = { here = <?T>; next = <x> } in <x>.next.next.here <- <T>; <x>.here",
        "let rec <~g> = let <=x:ri> = ref <?i> in<+x> fun <n:i> -> \
         ¤incr <x>; if <n> <= 0 then <T> else <g> (<n> - 1)<.n><.x> in <g> <?i>",
        "let rec <~x> = Knot (fun <n:i> -> ¤if <n> <= 0 then <T> else <~g> (<n> - 1)<.n>) \
         and <g> n = let Knot f = <x> in f n in <g> <?i>",
    ],
    integers: &[
        "let rec <~x> = (ref <?i>, fun () -> incr (fst <x>)) in snd <x> (); <u>; !(fst <x>)",
        "let rec <~x> = <?i> :: <x> in match <x> with _ :: _ :: <n:i> :: _ -> <i><.n> | _ -> <i>",
    ],
    container: None,
};

/// Each construct is in a definition of its own, so that `main` is still checked.
pub const SKIPPED: Feature = Feature {
    definitions: &[
        ("via_object", "let via_object x = (object method get = x end)#get"),
        ("via_obj ", "let via_obj (x : 'a) : 'a = Obj.obj (Obj.repr x)"),
    ],
    top_level: &[
        "let <=g:fii> <n:i> = (object method get = <!>; <i> end)#get<.n><+g>",
        "let <=g:fiu> <n:i> = ignore (Obj.repr <n>); <!><.n><+g>",
        "let <=x:i> = (object method get = <!>; <i> end)#get<+x>",
        "let <=x:ri> = ref <?i><+x>\nlet () = ignore (Obj.repr (<x> := <i>))",
        "let <=x:ri> = ref <?i><+x>\nlet <~y> = Some <x>\n\
         let _ = object initializer Option.iter incr <y> end",
        "let <=x:ri> = ref <?i><+x>\nclass <~m> = object method add = incr <x> end\n\
         let () = (new <m>)#add",
        "module M<~m> = struct let <=x:ri> = ref <?i> end\nopen M<m><+x>\n\
         module F<m> (X : module type of M<m>) = struct let () = incr X.<x> end\n\
         let _ = Obj.repr (let module N = F<m> (M<m>) in ())",
        "let <=x:rfii> = ref (fun n -> n + 1)<+x>\n\
         let () = <x> := fun <n:i> -> <!>; Obj.magic <n><.n>",
        "let <=x:ri> = ref <?i><+x>\n\
         module M<~m> = struct let set n : unit = <x> := Obj.magic n end\nlet <=g:fiu> = M<m>.set<+g>",
    ],
    carriers: &[
        "if <?i> = 9 then via_object @ else @",
        "if <?i> = 2 then via_obj @ else @",
        "either <?b> Fun.id via_object @",
        "fst (@, via_object)",
    ],
    any_type: &["try via_object <T> with _ -> <T>"],
    integers: &[],
    container: None,
};
