//! `--descriptors`: what CoreCLR's `FieldDesc` holds for each field.

use anstyle::Style;
use itertools::Itertools;

use super::names::as_written;
use crate::command::console::DIM;
use crate::command::grid::Grid;
use crate::command::probe::Descriptor;

/// ECMA-335 II.23.1.16 and II.23.1.5.
pub fn table(descriptors: &[Descriptor]) -> String {
    const ELEMENT_TYPES: &str = "END VOID BOOLEAN CHAR I1 U1 I2 U2 I4 U4 I8 U8 R4 R8 STRING PTR BYREF VALUETYPE CLASS VAR ARRAY GENERICINST TYPEDBYREF - I U - FNPTR OBJECT SZARRAY";
    const ACCESS: [&str; 7] = [
        "compiler-controlled",
        "private",
        "private protected",
        "internal",
        "protected",
        "protected internal",
        "public",
    ];
    let mut grid = Grid::new("lllrll");
    grid.row(DIM, ["FieldDesc of", "token", "element type", "offset", "access", "bits"]);
    for it in descriptors {
        let element =
            ELEMENT_TYPES.split(' ').nth(it.element_type.into()).map_or(it.element_type.to_string(), str::to_owned);
        let access = ACCESS.get(usize::from(it.access)).map_or(it.access.to_string(), |&name| name.to_owned());
        let bits = [(it.is_static, "static"), (it.thread_static, "thread-static"), (it.rva, "RVA")]
            .into_iter()
            .filter(|bit| bit.0)
            .map(|bit| bit.1)
            .join(", ");
        grid.row(
            Style::new(),
            [as_written(&it.name), format!("{:#010x}", it.token), element, it.offset.to_string(), access, bits],
        );
    }
    grid.to_string()
}
