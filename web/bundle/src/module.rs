//! Packs the WebAssembly module, which is nine tenths of the page.

use std::convert::Infallible;

use anyhow::Result;
use libdeflater::{CompressionLvl, Compressor};
use wasm_encoder::reencode::{Error, Reencode};
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{CodeSectionReader, FunctionSectionReader, Parser, Payload, TypeRef};

/// The module as gzip, the best compression that every browser can undo.
pub fn pack(module: &[u8]) -> Result<Vec<u8>> {
    let module = with_sorted_functions(module)?;
    let mut compressor = Compressor::new(CompressionLvl::best());
    let mut packed = vec![0; compressor.gzip_compress_bound(module.len())];
    let size = compressor.gzip_compress(&module, &mut packed)?;
    packed.truncate(size);
    Ok(packed)
}

/// Generic code leaves many functions that are nearly the same. gzip looks back only 32 kB, so it
/// finds them only if they lie side by side.
fn with_sorted_functions(module: &[u8]) -> Result<Vec<u8>> {
    let mut sorted = Module::new();
    FunctionOrder::by_code(module)?.parse_core_module(&mut sorted, Parser::new(0), module)?;
    let sorted = sorted.finish();
    wasmparser::validate(&sorted)?;
    Ok(sorted)
}

struct FunctionOrder {
    /// The module's own functions in their new order, each by its old place among them.
    old_places: Vec<usize>,
    /// For each old index of a function, the new one. The imported ones come first, and stay.
    new_indices: Vec<u32>,
}

impl FunctionOrder {
    fn by_code(module: &[u8]) -> Result<Self> {
        let mut imported = 0;
        let mut bodies = Vec::new();
        for payload in Parser::new(0).parse_all(module) {
            match payload? {
                Payload::ImportSection(section) => {
                    for import in section.into_imports() {
                        imported += usize::from(matches!(import?.ty, TypeRef::Func(_)));
                    }
                }
                Payload::CodeSectionEntry(body) => bodies.push(body.as_bytes()),
                _ => {}
            }
        }
        let mut old_places: Vec<_> = (0..bodies.len()).collect();
        // Their ends tell more than their starts, which all set the stack up in the same way.
        old_places.sort_by(|a, b| bodies[*a].iter().rev().cmp(bodies[*b].iter().rev()));
        let mut new_indices: Vec<_> = (0..u32::try_from(imported + bodies.len())?).collect();
        for (new, old) in old_places.iter().enumerate() {
            new_indices[imported + old] = u32::try_from(imported + new)?;
        }
        Ok(Self { old_places, new_indices })
    }
}

impl Reencode for FunctionOrder {
    type Error = Infallible;

    fn function_index(&mut self, old: u32) -> Result<u32, Error> {
        Ok(self.new_indices[old as usize])
    }

    fn parse_function_section(
        &mut self,
        functions: &mut FunctionSection,
        section: FunctionSectionReader<'_>,
    ) -> Result<(), Error> {
        let types = section.into_iter().collect::<Result<Vec<_>, _>>()?;
        for place in &self.old_places {
            functions.function(types[*place]);
        }
        Ok(())
    }

    fn parse_code_section(
        &mut self,
        code: &mut CodeSection,
        section: CodeSectionReader<'_>,
    ) -> Result<(), Error> {
        let bodies = section.into_iter().collect::<Result<Vec<_>, _>>()?;
        for place in self.old_places.clone() {
            self.parse_function_body(code, bodies[place].clone())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use wasm_encoder::{
        EntityType, ExportKind, ExportSection, Function, ImportSection, TypeSection,
    };

    use super::*;

    /// Function 0 is imported. Each of the others calls one function.
    fn module(callees: [u32; 3], exported: u32) -> Vec<u8> {
        let mut types = TypeSection::new();
        types.ty().function([], []);
        let (mut functions, mut code) = (FunctionSection::new(), CodeSection::new());
        for callee in callees {
            let mut function = Function::new([]);
            function.instructions().call(callee).end();
            functions.function(0);
            code.function(&function);
        }
        let mut module = Module::new();
        module
            .section(&types)
            .section(ImportSection::new().import("host", "read", EntityType::Function(0)))
            .section(&functions)
            .section(ExportSection::new().export("start", ExportKind::Func, exported))
            .section(&code);
        module.finish()
    }

    #[test]
    fn calls_and_exports_follow_their_functions() -> Result<()> {
        // Before, the calls go 1 → 3 → 2 → 0. After, they go 3 → 2 → 1 → 0.
        assert_eq!(with_sorted_functions(&module([3, 0, 2], 1))?, module([0, 1, 2], 3));
        Ok(())
    }
}
