(* Complex numbers. Each formula rounds as OCaml's does. *)

type t = { re : float; im : float }

let zero = { re = 0.; im = 0. }
let one = { re = 1.; im = 0. }
let i = { re = 0.; im = 1. }
let neg { re; im } = { re = -.re; im = -.im }
let conj { re; im } = { re; im = -.im }
let add { re = a; im = b } { re = c; im = d } = { re = a +. c; im = b +. d }
let sub { re = a; im = b } { re = c; im = d } = { re = a -. c; im = b -. d }

let mul { re = a; im = b } { re = c; im = d } =
  { re = (a *. c) -. (b *. d); im = (a *. d) +. (b *. c) }

(* Smith's method: dividing through by the divisor's larger part avoids overflow. *)
let div { re = a; im = b } { re = c; im = d } =
  let re, im, scale =
    if abs_float c >= abs_float d then
      let ratio = d /. c in
      (a +. (ratio *. b), b -. (ratio *. a), c +. (ratio *. d))
    else
      let ratio = c /. d in
      ((ratio *. a) +. b, (ratio *. b) -. a, d +. (ratio *. c))
  in
  { re = re /. scale; im = im /. scale }

let inv z = div one z
let norm2 { re; im } = (re *. re) +. (im *. im)
let norm { re; im } = hypot re im
let arg { re; im } = atan2 im re
let polar radius angle = { re = cos angle *. radius; im = sin angle *. radius }

let sqrt { re; im } =
  let width = abs_float re and height = abs_float im in
  let longer = if width >= height then width else height in
  let ratio = (if width >= height then height else width) /. longer in
  let mean = 0.5 *. ((if width >= height then 1. else ratio) +. sqrt (1. +. (ratio *. ratio))) in
  (* The size of the root's larger part. *)
  let major = sqrt longer *. sqrt mean in
  if re = 0. && im = 0. then zero
  else if re >= 0. then { re = major; im = 0.5 *. im /. major }
  else { re = 0.5 *. height /. major; im = (if im >= 0. then major else -.major) }

let exp { re; im } = polar (exp re) im
let log z = { re = log (norm z); im = arg z }
let pow base exponent = exp (mul exponent (log base))
