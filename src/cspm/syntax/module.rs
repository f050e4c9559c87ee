//! Finds the module that a name stands for, without evaluating anything.

use rustc_hash::FxHashSet;

use super::{AssertionSource, Block, BlockId, Body, Definition, Identifier, Program};
use crate::cspm::fault::{Fault, Result};

/// Instances that name one another through more than this are taken to be circular.
const LONGEST_DETOUR: usize = 100;

impl Program {
    pub fn member(&self, block: BlockId, name: Identifier) -> Option<&Definition> {
        let block = self.block(block);
        Some(&block.definitions[*block.index.get(&name)? as usize])
    }

    /// The definitions of the module or instance `name` of `block`. A module that still needs
    /// arguments has none.
    pub fn instantiated(&self, block: BlockId, name: Identifier) -> Result<Option<BlockId>> {
        let Some(definition) = self.member(block, name) else {
            return Ok(None);
        };
        match &definition.body {
            Body::Module { parameters, block } => Ok(parameters.is_empty().then_some(*block)),
            _ => match self.contents(block, definition, &mut { LONGEST_DETOUR }) {
                Some(contents) => Ok(Some(contents)),
                None => {
                    let name = self.spelling(name);
                    let wrong = format!("`{name}` is not an instance of a module");
                    Err(Fault::invalid(wrong).at(definition.span))
                }
            },
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = (BlockId, &Block)> {
        (0..).map(BlockId).zip(&self.blocks)
    }

    /// The module whose definitions are `contents`.
    pub fn module_of(&self, contents: BlockId) -> Option<&Definition> {
        let siblings = &self.block(self.block(contents).outer?).definitions;
        (siblings.iter())
            .find(|d| matches!(d.body, Body::Module { block, .. } if block == contents))
    }

    /// The file, and each module whose assertions are among the file's.
    pub fn instantiated_blocks(&self) -> FxHashSet<BlockId> {
        let (mut reached, mut pending) = (FxHashSet::default(), vec![BlockId::FILE]);
        while let Some(block) = pending.pop() {
            if reached.insert(block) {
                pending.extend(
                    self.block(block)
                        .entries
                        .iter()
                        .filter_map(|entry| match entry {
                            AssertionSource::Module(name) => {
                                self.instantiated(block, *name).ok()?
                            }
                            AssertionSource::Assertion(_) => None,
                        }),
                );
            }
        }
        reached
    }

    fn contents(&self, home: BlockId, module: &Definition, fuel: &mut usize) -> Option<BlockId> {
        *fuel = fuel.checked_sub(1)?;
        let path = match &module.body {
            Body::Module { block, .. } => return Some(*block),
            Body::Instance { module, .. } => module,
            _ => return None,
        };
        let mut outwards = std::iter::successors(Some(home), |block| self.block(*block).outer);
        let start = outwards.find(|block| self.member(*block, path[0]).is_some())?;
        path.iter().try_fold(start, |block, name| {
            self.contents(block, self.member(block, *name)?, fuel)
        })
    }
}
