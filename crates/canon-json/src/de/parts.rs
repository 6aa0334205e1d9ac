//! The values inside an array, an object or a variant.

use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error as _, MapAccess, SeqAccess, Unexpected,
    VariantAccess, Visitor,
};

use super::Fault;
use super::depth::Depth;
use super::name::Name;
use super::value::Value;
use crate::ser::TEXT_CARRIERS;
use crate::{Items, Kind, Member, Members, Node};

fn left_over(offset: usize) -> Fault {
    Fault::custom("found more values than the type reads; this is the first left over").at(offset)
}

pub(super) struct Array<'d, 'a> {
    items: Option<Items<'d, 'a>>,
    depth: Depth,
}

impl<'d, 'a> Array<'d, 'a> {
    pub(super) fn new(node: Node<'d, 'a>, depth: Depth) -> Self {
        let items = node.items();
        Self { items, depth }
    }

    /// Refuses what was made of the array, unless that took every item.
    pub(super) fn close<T>(&mut self, value: &mut Result<T, Fault>) {
        match self.items.as_mut().and_then(Iterator::next) {
            Some(item) if value.is_ok() => *value = Err(left_over(item.span().start)),
            _ => {}
        }
    }
}

impl<'a> SeqAccess<'a> for Array<'_, 'a> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'a>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        match self.items.as_mut().and_then(Iterator::next) {
            Some(item) => Value::read(item, self.depth, seed).map(Some),
            None => Ok(None),
        }
    }
}

pub(super) struct Object<'d, 'a> {
    members: Option<Members<'d, 'a>>,
    /// A member that is offered before the others, until it has been.
    early: Option<Member<'d, 'a>>,
    /// Where that member's name starts.
    early_start: Option<usize>,
    /// The value whose name has been read.
    next_value: Option<Node<'d, 'a>>,
    depth: Depth,
}

impl<'d, 'a> Object<'d, 'a> {
    pub(super) fn new(node: Node<'d, 'a>, depth: Depth) -> Self {
        Self {
            members: node.members(),
            early: None,
            early_start: None,
            next_value: None,
            depth,
        }
    }

    /// Offers the member `tag` first, if it is a string.
    pub(super) fn start_with(&mut self, tag: &str) {
        let mut members = self.members.clone().into_iter().flatten();
        self.early = members.find(|it| it.value().kind() == Kind::String && it.name() == tag);
        self.early_start = self.early.map(|it| it.name_span().start);
    }

    fn next_member(&mut self) -> Option<Member<'d, 'a>> {
        let is_due =
            |it: &Member<'_, '_>| self.early_start.is_none_or(|at| at != it.name_span().start);
        self.early
            .take()
            .or_else(|| self.members.as_mut()?.find(is_due))
    }

    /// Refuses what was made of the object, unless that took every member.
    pub(super) fn close<T>(&mut self, value: &mut Result<T, Fault>) {
        let next = self.next_member();
        let unread = (self.next_value.map(Node::span)).or(next.map(|member| member.name_span()));
        match unread {
            Some(span) if value.is_ok() => *value = Err(left_over(span.start)),
            _ => {}
        }
    }

    fn take_value(&mut self) -> Result<Node<'d, 'a>, Fault> {
        let early = || Fault::custom("the type reads a value before its name");
        self.next_value.take().ok_or_else(early)
    }
}

impl<'a> MapAccess<'a> for Object<'_, 'a> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'a>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        let Some(member) = self.next_member() else {
            return Ok(None);
        };
        if let Some(unread) = self.next_value.replace(member.value()) {
            return Err(left_over(unread.span().start));
        }
        let name = member.name();
        // With some of its features, `serde_json::Value` reads such an object as another value.
        let key = match TEXT_CARRIERS.contains(&&*name) {
            true => Err(Fault::custom(format_args!(
                "serde_json reserves the name {name}"
            ))),
            false => seed.deserialize(Name(name)).map(Some),
        };
        key.map_err(|fault| fault.at(member.name_span().start))
    }

    fn next_value_seed<S: DeserializeSeed<'a>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        Value::read(self.take_value()?, self.depth, seed)
    }
}

impl<'a> EnumAccess<'a> for &mut Object<'_, 'a> {
    type Error = Fault;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<(S::Value, Self), Fault> {
        let variant = self.next_key_seed(seed)?;
        let variant = variant.ok_or_else(|| Fault::invalid_length(0, &"one member"))?;
        Ok((variant, self))
    }
}

impl<'a> VariantAccess<'a> for &mut Object<'_, 'a> {
    type Error = Fault;

    fn unit_variant(self) -> Result<(), Fault> {
        let wanted = "a unit variant as its bare name";
        Err(Fault::invalid_type(Unexpected::Other("an object"), &wanted))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'a>>(self, seed: S) -> Result<S::Value, Fault> {
        self.next_value_seed(seed)
    }

    fn tuple_variant<V: Visitor<'a>>(self, _: usize, visitor: V) -> Result<V::Value, Fault> {
        let node = self.take_value()?;
        let fields = Value::new(node, self.depth).deserialize_seq(visitor);
        fields.map_err(|fault| fault.at(node.span().start))
    }

    fn struct_variant<V: Visitor<'a>>(
        self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let node = self.take_value()?;
        let fields = Value::new(node, self.depth).deserialize_map(visitor);
        fields.map_err(|fault| fault.at(node.span().start))
    }
}
