//! The registry's rules, checked on encoded bytes. Signing and verifying share this one check.

use alloc::format;
use alloc::vec::Vec;

use canon_cbor::{Reader, Type};
use sig_core::PublicKey;

use crate::dialect::BLOBS;
use crate::error::{Error, ErrorKind, excerpt};
use crate::parse::{Envelope, Part, SELF, find, read_int, sort_key, wrong_type};
use crate::schema::{Field, Kind, Rule, invalid_value, out_of_range, unknown_field};
use crate::{Dialect, Warning, did};

const SESSION_UPDATED: &str = "app.buds.session.updated/v1";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Signing,
    Verifying,
}

/// Takes a warning, and says whether it wants more.
type Report<'r> = &'r mut dyn FnMut(Warning) -> bool;

/// Reports what is odd about a receipt. It fails only on what parsing has already refused.
pub(crate) fn validate(
    envelope: &Envelope<'_>,
    purpose: Purpose,
    report: Report<'_>,
) -> Result<(), Error> {
    let mut validator = Validator::new(envelope, purpose, report);
    validator.envelope_fields()?;
    validator.blobs()?;
    validator.payload()
}

/// Whether `blobs`, or else `payload`, breaks a rule by more than an unknown name.
pub(crate) fn breaks_rule_in(envelope: &Envelope<'_>, field: &str) -> bool {
    let mut broken = false;
    let mut report = |warning| {
        if let Warning::BrokenRule(error) = warning {
            let inside = error.path().is_some_and(|path| path.starts_with(field));
            broken = inside && error.unknown_name().is_none();
        }
        !broken
    };
    let mut validator = Validator::new(envelope, Purpose::Verifying, &mut report);
    let checked = if field == BLOBS.name {
        validator.blobs()
    } else {
        validator.payload()
    };
    broken || checked.is_err()
}

struct Validator<'v, 'a> {
    envelope: &'v Envelope<'a>,
    purpose: Purpose,
    /// Where in the preimage the part being read begins.
    base: usize,
    report: Report<'v>,
    wants_more: bool,
}

/// The path to a value, kept on the stack until a fault needs it as text.
#[derive(Clone, Copy)]
enum Place<'p> {
    Top,
    Field(&'p Place<'p>, &'p str),
    Item(&'p Place<'p>, usize),
}

impl Place<'_> {
    fn locate(self, error: Error) -> Error {
        match self {
            Self::Top => error,
            Self::Field(outer, name) => outer.locate(error.under(name)),
            Self::Item(outer, index) => outer.locate(error.under_index(index)),
        }
    }
}

impl<'v, 'a> Validator<'v, 'a> {
    fn new(envelope: &'v Envelope<'a>, purpose: Purpose, report: Report<'v>) -> Self {
        Self {
            envelope,
            purpose,
            base: 0,
            report,
            wants_more: true,
        }
    }

    fn warn(&mut self, warning: Warning) {
        self.wants_more = self.wants_more && (self.report)(warning);
    }

    fn broken(&mut self, place: Place<'_>, error: impl Into<Error>) {
        self.warn(Warning::BrokenRule(place.locate(error.into())));
    }

    fn enter(&mut self, part: Part<'a>) -> Reader<'a> {
        self.base = part.offset;
        part.reader()
    }

    fn envelope_fields(&mut self) -> Result<(), Error> {
        let envelope = self.envelope;
        if let Some(word) = envelope.root_placeholder.filter(|&word| word != SELF) {
            let found = excerpt(word);
            self.warn(Warning::StrayRoot { found });
        }
        if !envelope.has_unknown_fields {
            return Ok(());
        }
        let mut reader = self.enter(envelope.whole());
        let known = envelope.dialect.envelope_keys();
        let map = reader.map()?;
        while self.wants_more && reader.has_next() {
            let (offset, name) = (reader.offset(), reader.text()?);
            reader.skip()?;
            if !known.contains(&name) {
                self.broken(
                    Place::Top,
                    unknown_field(name, known.iter().copied()).at(offset),
                );
            }
        }
        Ok(reader.end(map)?)
    }

    fn blobs(&mut self) -> Result<(), Error> {
        let Some(blobs) = self.envelope.blobs else {
            return Ok(());
        };
        if blobs.reader().array()?.is_empty() {
            self.warn(Warning::EmptyBlobs);
        }
        let mut reader = self.enter(blobs);
        self.value(
            &mut reader,
            &BLOBS,
            BLOBS.kind,
            Place::Field(&Place::Top, BLOBS.name),
        )
    }

    fn payload(&mut self) -> Result<(), Error> {
        let Envelope {
            dialect,
            receipt_type,
            payload,
            parent,
            ..
        } = *self.envelope;
        let known = match dialect.find_type(receipt_type) {
            Ok(known) => known,
            Err(unknown) => {
                self.broken(Place::Top, unknown);
                return Ok(());
            }
        };
        let place = Place::Field(&Place::Top, "payload");
        let mut reader = self.enter(payload);
        self.record(&mut reader, known.fields, place)?;
        let found = payload.bytes.len();
        if let Some(limit) = known
            .max_kb
            .map(|kb| kb * 1024)
            .filter(|&limit| found > limit)
        {
            let unit = "bytes";
            self.broken(place, ErrorKind::TooLong { found, limit, unit });
        }
        if dialect == Dialect::Spec && receipt_type == SESSION_UPDATED && parent.is_none() {
            self.broken(
                Place::Field(&Place::Top, "parentCID"),
                ErrorKind::MissingField,
            );
        }
        Ok(())
    }

    fn record(
        &mut self,
        reader: &mut Reader<'a>,
        fields: &[Field],
        place: Place<'_>,
    ) -> Result<(), Error> {
        let map = reader.map()?;
        // One bit for each of `fields`; no record has near 64.
        let mut present = 0_u64;
        while self.wants_more && reader.has_next() {
            let (offset, name) = (self.base + reader.offset(), reader.text()?);
            if let Some((index, field)) = (0..).zip(fields).find(|(_, f)| f.name == name) {
                present |= 1 << index;
                self.value(reader, field, field.kind, Place::Field(&place, name))?;
            } else {
                reader.skip()?;
                let known = fields.iter().map(|field| field.name);
                self.broken(place, unknown_field(name, known).at(offset));
            }
        }
        for (index, field) in (0..).zip(fields) {
            if field.required && present & (1 << index) == 0 {
                self.broken(Place::Field(&place, field.name), ErrorKind::MissingField);
            }
        }
        Ok(reader.end(map)?)
    }

    /// Checks the value of `field`, or an item of it: `kind` says which.
    fn value(
        &mut self,
        reader: &mut Reader<'a>,
        field: &Field,
        kind: Kind,
        place: Place<'_>,
    ) -> Result<(), Error> {
        let offset = self.base + reader.offset();
        let verdict = match (kind, reader.peek()?) {
            (Kind::Text, Type::Text) => field.rule.check_text(reader.text()?),
            (Kind::Choice(choices), Type::Text) => match reader.text()? {
                text if choices.contains(&text) => Ok(()),
                text => Err(invalid_value(
                    text,
                    format!("one of {}", choices.join(", ")),
                )),
            },
            (Kind::Int, Type::Unsigned | Type::Negative) => {
                read_int(reader).and_then(|number| self.check_int(number, field.rule))
            }
            (Kind::Double, Type::Float) => field.rule.check_number(reader.float()?),
            (Kind::Bool, Type::Bool) => reader.bool().map(drop).map_err(Error::from),
            (Kind::Record(fields), Type::Map) => return self.record(reader, fields, place),
            (Kind::List(item), Type::Array) => return self.list(reader, field, *item, place),
            (_, found) => {
                reader.skip()?;
                Err(wrong_type(found, kind.description()))
            }
        };
        if let Err(error) = verdict {
            self.broken(place, error.at(offset));
        }
        Ok(())
    }

    fn list(
        &mut self,
        reader: &mut Reader<'a>,
        field: &Field,
        item: Kind,
        place: Place<'_>,
    ) -> Result<(), Error> {
        let (offset, array) = (self.base + reader.offset(), reader.array()?);
        if array.is_empty() && matches!(field.rule, Rule::NotEmpty) {
            self.broken(place, invalid_value("[]", "at least one item"));
        }
        let (mut previous, mut sorted) = (None, true);
        // Records sort by the field that their schema lists first.
        let sort_field = match item {
            Kind::Record([first, ..]) => Some(first.name),
            _ => None,
        };
        for index in 0..array.len() {
            if !self.wants_more {
                break;
            }
            if let Some(key) = sort_key(reader.clone(), sort_field) {
                sorted &= previous.replace(key) <= Some(key);
            }
            self.value(reader, field, item, Place::Item(&place, index))?;
        }
        // The app keeps its arrays in the order that the user chose.
        if !sorted && self.envelope.dialect != Dialect::App {
            // The only arrays with a schema are the blobs and fields of the payload.
            let (field, path) = match place {
                Place::Field(Place::Top, _) => (field.name, field.name.into()),
                _ => (field.name, format!("payload.{}", field.name)),
            };
            self.warn(Warning::UnsortedArray {
                field,
                path,
                offset,
            });
        }
        Ok(reader.end(array)?)
    }

    fn check_int(&self, number: i64, rule: Rule) -> Result<(), Error> {
        let follows_claimed_time = match rule {
            Rule::AfterClaimedTime => true,
            Rule::Expiry => self.purpose == Purpose::Signing,
            _ => false,
        };
        if !follows_claimed_time {
            return rule.check_number(number as f64);
        }
        let time = find(self.envelope.payload.reader(), "claimed_time_ms");
        match time.and_then(|mut reader| reader.int().ok()) {
            Some(time) if number <= time => Err(out_of_range(
                number,
                format!("a time after claimed_time_ms, {time}"),
            )),
            _ => Ok(()),
        }
    }
}

/// The first [`MAX_WARNINGS`](crate::warning::MAX_WARNINGS) warnings of a received receipt.
pub(crate) fn warnings(envelope: &Envelope<'_>, signer: &PublicKey) -> Result<Vec<Warning>, Error> {
    // These two come first, so that no flood of others can hide them.
    let mut warnings = Vec::from_iter(did::check_signer(envelope, signer));
    warnings.extend(envelope.negative_zero());
    validate(envelope, Purpose::Verifying, &mut |warning| {
        warnings.push(warning);
        warnings.len() < crate::warning::MAX_WARNINGS
    })?;
    Ok(warnings)
}
