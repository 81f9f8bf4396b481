//! The functions of generated OCaml libraries, in the notation of `ocaml.rs`, each with the code by
//! which a real client uses it. That code is made of the moves in `runner.ml`.

/// How a function starts. `state` is the library's counter, and `a` its last parameter.
pub struct Opening {
    /// The parameter before `a`, and then `|` and the first statements.
    pub form: &'static str,
    /// What a client passes for that parameter.
    pub argument: &'static str,
}

pub const OPENINGS: &[Opening] = &[
    Opening { form: "|incr state;", argument: "" },
    Opening { form: "|if !state < 3 then incr state;", argument: "" },
    Opening { form: "|state := !state + a;", argument: "" },
    Opening { form: "|let <=x:i> = !state in<+x> state := <i>;", argument: "" },
    Opening { form: "|if <b> then state := <?i> else <u>;", argument: "" },
    Opening { form: "|incr state; if <b> then raise (Stop a); decr state;", argument: "" },
    Opening { form: "|(try <u>; <!> with <~x> -> <u>; raise <x>);", argument: "" },
    Opening {
        form: "|(match <!> with () -> () | exception <~x> -> List.iter (fun y -> raise y) [<x>]);",
        argument: "",
    },
    Opening { form: "|Fun.protect ~finally:(fun () -> incr state) (fun () -> <!>);", argument: "" },
    Opening {
        form: "(<=x:ri> : int ref)|<+x> <x> := <?i>;",
        argument: "(let cell = ref 0 in kept := (fun () -> cell := pick ()) :: !kept; cell)",
    },
    Opening {
        form: "(<~g> : int -> int)|let <=x:i> = max 0 (min 9 (<g> <?i>)) in<+x>",
        argument: "(fun _ -> resume (); pick ())",
    },
    Opening {
        form: "(<~g> : int ref -> unit)|let <=x:ri> = ref <?i> in<+x> <g> <x>;",
        argument: "(fun cell -> resume (); writes cell)",
    },
    Opening {
        form: "(<~g> : int ref -> unit)|let <=x:ri> = ref <?i> in<+x> <g> <x>; <x> := <?i>; <g> (ref 0);",
        argument: "(fun cell -> resume (); writes cell)",
    },
    Opening {
        form: "(<~g> : int array -> unit)|let <=x:ai> = [|<?i>|] in<+x> <g> <x>;",
        argument: "(fun array -> now_or_later (fun () -> array.(0) <- pick ()))",
    },
    Opening {
        form: "(<~g> : int box list -> unit)|let <=x:ki> = <?ki> in<+x> <g> [<x>];",
        argument: "(List.iter (fun box -> now_or_later (fun () -> box.count <- pick ())))",
    },
    Opening {
        form: "(<~g> : (int -> unit) -> unit)|let <=x:ri> = ref <?i> in<+x> \
               <g> (fun <~n> -> if <n> > 0 && ! <x> < 9 then incr <x>);",
        argument: "(fun own -> resume (); calls own)",
    },
    Opening {
        form: "(<~g> : (int -> unit) -> unit)|<g> (fun <~n> -> let <=m:i> = max 0 (min 3 <n>) in<+m> <!><.m>);",
        argument: "(fun own -> calls own)",
    },
    Opening {
        form: "(<~g> : int * (int -> unit) -> int -> unit)|ignore (<g> (a, fun _ -> state := <?i>));",
        argument: "(fun (_, own) -> calls own; ignore)",
    },
];

/// What a function returns, and what a client does with that.
pub const RETURNS: &[(&str, &str)] = &[
    ("()", "ignore"),
    ("()", "ignore"),
    ("<i>", "ignore"),
    ("<i>", "ignore"),
    ("state", "writes"),
    (
        "let <=x:ri> = ref <?i> in<+x> (<x>, fun (_ : int) -> <!>)",
        "(fun (cell, own) -> writes cell; calls own)",
    ),
    ("let <=x:ri> = ref <?i> in<+x> Some (fun (_ : int) -> incr <x>; <!>)", "(Option.iter calls)"),
    ("[fun (_ : int) -> <u>; <!>]", "(List.iter calls)"),
    ("let <=x:ri> = ref <?i> in<+x> fun (_ : int) -> incr <x>; <!>", "calls"),
    ("(a, (fun <y:i> (_ : int) -> <!><.y>) <?i>)", "(fun (_, own) -> calls own)"),
];
