//! The compiler's own primitives, which a user's `external` may name.

use super::Operation;

/// Each line has a value of the library, and then the primitives that mean the same.
const MEANINGS: &str = "\
Fun.id %identity %opaque
Stdlib.ignore %ignore
Stdlib.raise %raise %reraise
Stdlib.raise_notrace %raise_notrace
Stdlib.= %equal caml_equal
Stdlib.<> %notequal caml_notequal
Stdlib.< %lessthan caml_lessthan
Stdlib.<= %lessequal caml_lessequal
Stdlib.> %greaterthan caml_greaterthan
Stdlib.>= %greaterequal caml_greaterequal
Stdlib.compare %compare caml_compare
Stdlib.== %eq
Stdlib.!= %noteq
Stdlib.not %boolnot
Stdlib.&& %sequand
Stdlib.|| %sequor
Stdlib.|> %revapply
Stdlib.@@ %apply
Stdlib.ref %makemutable
Stdlib.:= %setfield0
Stdlib.snd %field1
Stdlib.incr %incr
Stdlib.decr %decr
Stdlib.int_of_string caml_int_of_string
Lazy.force %lazy_force
Hashtbl.seeded_hash_param caml_hash
Int.neg %negint
Int.add %addint
Int.sub %subint
Int.mul %mulint
Int.div %divint
Int.rem %modint
Int.succ %succint
Int.pred %predint
Int.logand %andint
Int.logor %orint
Int.logxor %xorint
Int.shift_left %lslint
Int.shift_right %asrint
Int.shift_right_logical %lsrint
Int.to_float %floatofint
Int.of_float %intoffloat
Int.compare caml_int_compare
Float.neg %negfloat
Float.add %addfloat
Float.sub %subfloat
Float.mul %mulfloat
Float.div %divfloat
Float.fma caml_fma_float
Float.rem caml_fmod_float
Float.abs %absfloat
Float.of_string caml_float_of_string
Float.classify_float caml_classify_float
Float.pow caml_power_float
Float.sqrt caml_sqrt_float
Float.cbrt caml_cbrt_float
Float.exp caml_exp_float
Float.exp2 caml_exp2_float
Float.log caml_log_float
Float.log10 caml_log10_float
Float.log2 caml_log2_float
Float.expm1 caml_expm1_float
Float.log1p caml_log1p_float
Float.cos caml_cos_float
Float.sin caml_sin_float
Float.tan caml_tan_float
Float.acos caml_acos_float
Float.asin caml_asin_float
Float.atan caml_atan_float
Float.atan2 caml_atan2_float
Float.hypot caml_hypot_float
Float.cosh caml_cosh_float
Float.sinh caml_sinh_float
Float.tanh caml_tanh_float
Float.acosh caml_acosh_float
Float.asinh caml_asinh_float
Float.atanh caml_atanh_float
Float.erf caml_erf_float
Float.erfc caml_erfc_float
Float.trunc caml_trunc_float
Float.round caml_round_float
Float.ceil caml_ceil_float
Float.floor caml_floor_float
Float.next_after caml_nextafter_float
Float.copy_sign caml_copysign_float
Float.sign_bit caml_signbit_float
Float.frexp caml_frexp_float
Float.ldexp caml_ldexp_float
Float.modf caml_modf_float
Float.compare caml_float_compare
Int32.neg %int32_neg
Int32.add %int32_add
Int32.sub %int32_sub
Int32.mul %int32_mul
Int32.div %int32_div
Int32.rem %int32_mod
Int32.logand %int32_and
Int32.logor %int32_or
Int32.logxor %int32_xor
Int32.shift_left %int32_lsl
Int32.shift_right %int32_asr
Int32.shift_right_logical %int32_lsr
Int32.of_int %int32_of_int
Int32.to_int %int32_to_int
Int32.of_float caml_int32_of_float
Int32.to_float caml_int32_to_float
Int32.of_string caml_int32_of_string
Int32.bits_of_float caml_int32_bits_of_float
Int32.float_of_bits caml_int32_float_of_bits
Int32.compare caml_int32_compare
Int64.neg %int64_neg
Int64.add %int64_add
Int64.sub %int64_sub
Int64.mul %int64_mul
Int64.div %int64_div
Int64.rem %int64_mod
Int64.logand %int64_and
Int64.logor %int64_or
Int64.logxor %int64_xor
Int64.shift_left %int64_lsl
Int64.shift_right %int64_asr
Int64.shift_right_logical %int64_lsr
Int64.of_int %int64_of_int
Int64.to_int %int64_to_int
Int64.of_float caml_int64_of_float
Int64.to_float caml_int64_to_float
Int64.of_int32 %int64_of_int32
Int64.to_int32 %int64_to_int32
Int64.of_nativeint %int64_of_nativeint
Int64.to_nativeint %int64_to_nativeint
Int64.of_string caml_int64_of_string
Int64.bits_of_float caml_int64_bits_of_float
Int64.float_of_bits caml_int64_float_of_bits
Int64.compare caml_int64_compare
Nativeint.neg %nativeint_neg
Nativeint.add %nativeint_add
Nativeint.sub %nativeint_sub
Nativeint.mul %nativeint_mul
Nativeint.div %nativeint_div
Nativeint.rem %nativeint_mod
Nativeint.logand %nativeint_and
Nativeint.logor %nativeint_or
Nativeint.logxor %nativeint_xor
Nativeint.shift_left %nativeint_lsl
Nativeint.shift_right %nativeint_asr
Nativeint.shift_right_logical %nativeint_lsr
Nativeint.of_int %nativeint_of_int
Nativeint.to_int %nativeint_to_int
Nativeint.of_float caml_nativeint_of_float
Nativeint.to_float caml_nativeint_to_float
Nativeint.of_int32 %nativeint_of_int32
Nativeint.to_int32 %nativeint_to_int32
Nativeint.of_string caml_nativeint_of_string
Nativeint.compare caml_nativeint_compare
Array.length %array_length
Array.get %array_safe_get
Array.set %array_safe_set
Array.make caml_array_make caml_make_vect
Array.create_float caml_array_create_float caml_make_float_vect
Array.unsafe_get %array_unsafe_get
Array.unsafe_set %array_unsafe_set
Array.append caml_array_append
Array.concat caml_array_concat
Float.Array.length %floatarray_length
Float.Array.get %floatarray_safe_get
Float.Array.set %floatarray_safe_set
Float.Array.unsafe_get %floatarray_unsafe_get
Float.Array.unsafe_set %floatarray_unsafe_set
Float.Array.create caml_floatarray_create
String.length %string_length
String.get %string_safe_get
String.unsafe_get %string_unsafe_get
String.equal caml_string_equal
String.compare caml_string_compare
Bytes.length %bytes_length
Bytes.get %bytes_safe_get
Bytes.set %bytes_safe_set %string_safe_set
Bytes.unsafe_get %bytes_unsafe_get
Bytes.unsafe_set %bytes_unsafe_set %string_unsafe_set
Bytes.create caml_create_bytes caml_create_string
Bytes.equal caml_bytes_equal
Bytes.compare caml_bytes_compare
Bytes.unsafe_to_string %bytes_to_string
Bytes.unsafe_of_string %bytes_of_string
Bytes.unsafe_blit caml_blit_bytes
Bytes.unsafe_blit_string caml_blit_string
Bytes.unsafe_fill caml_fill_bytes caml_fill_string
String.get_uint16_ne %caml_string_get16
Bytes.get_uint16_ne %caml_bytes_get16
Bytes.set_uint16_ne %caml_bytes_set16 %caml_string_set16
CamlinternalBinary.string_get16 %caml_string_get16u
CamlinternalBinary.get16 %caml_bytes_get16u
CamlinternalBinary.set16 %caml_bytes_set16u %caml_string_set16u
String.get_int32_ne %caml_string_get32
Bytes.get_int32_ne %caml_bytes_get32
Bytes.set_int32_ne %caml_bytes_set32 %caml_string_set32
CamlinternalBinary.string_get32 %caml_string_get32u
CamlinternalBinary.get32 %caml_bytes_get32u
CamlinternalBinary.set32 %caml_bytes_set32u %caml_string_set32u
String.get_int64_ne %caml_string_get64
Bytes.get_int64_ne %caml_bytes_get64
Bytes.set_int64_ne %caml_bytes_set64 %caml_string_set64
CamlinternalBinary.string_get64 %caml_string_get64u
CamlinternalBinary.get64 %caml_bytes_get64u
CamlinternalBinary.set64 %caml_bytes_set64u %caml_string_set64u
CamlinternalBinary.swap16 %bswap16
CamlinternalBinary.swap32 %bswap_int32
CamlinternalBinary.swap64 %bswap_int64
CamlinternalBinary.swap_native %bswap_native
CamlinternalBinary.is_big_endian %big_endian";

impl Operation {
    /// The path of the library's value that means what the compiler's primitive does. An operator
    /// has no parentheses, as in `Stdlib.+`.
    pub fn of_compiler(name: &str) -> Option<&'static str> {
        MEANINGS.lines().find_map(|line| {
            let (path, primitives) = line.split_once(' ')?;
            primitives.split(' ').any(|own| own == name).then_some(path)
        })
    }
}
