//! The six standard parameter services, and `/parameter_events`. r2r's own services cannot give the reason for a refusal, and
//! panic when a client leaves before its answer.

use anyhow::{Result, ensure};
use r2r::Publisher;
use r2r::rcl_interfaces::msg::{
    ListParametersResult, Parameter, ParameterDescriptor, ParameterEvent, ParameterType, ParameterValue,
    SetParametersResult,
};
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters,
    SetParametersAtomically,
};
use serde_json::{Value, json};

use super::parameters::{ParameterSet, is_live};
use super::{Node, Program, Service, manual, qos};
use crate::convert::stamp;

const BOOL: u8 = ParameterType::PARAMETER_BOOL as u8;
const INTEGER: u8 = ParameterType::PARAMETER_INTEGER as u8;
const DOUBLE: u8 = ParameterType::PARAMETER_DOUBLE as u8;
const STRING: u8 = ParameterType::PARAMETER_STRING as u8;
const BOOLS: u8 = ParameterType::PARAMETER_BOOL_ARRAY as u8;
const INTEGERS: u8 = ParameterType::PARAMETER_INTEGER_ARRAY as u8;
const DOUBLES: u8 = ParameterType::PARAMETER_DOUBLE_ARRAY as u8;
const STRINGS: u8 = ParameterType::PARAMETER_STRING_ARRAY as u8;

pub(super) struct ParameterServices {
    list: Service<ListParameters::Service>,
    describe: Service<DescribeParameters::Service>,
    types: Service<GetParameterTypes::Service>,
    get: Service<GetParameters::Service>,
    set: Service<SetParameters::Service>,
    set_atomically: Service<SetParametersAtomically::Service>,
    events: Publisher<ParameterEvent>,
}

impl ParameterServices {
    pub fn new(node: &mut Node, parameters: &ParameterSet) -> Result<Self> {
        let events = node.publisher("/parameter_events", qos::RELIABLE.keep_last(1000))?;
        let new_parameters = parameters.values().keys().map(|name| present(parameters, name)).collect();
        events.publish(&ParameterEvent { new_parameters, ..event(node) })?;
        Ok(Self {
            events,
            list: node.service("~/list_parameters")?,
            describe: node.service("~/describe_parameters")?,
            types: node.service("~/get_parameter_types")?,
            get: node.service("~/get_parameters")?,
            set: node.service("~/set_parameters")?,
            set_atomically: node.service("~/set_parameters_atomically")?,
        })
    }

    pub fn serve<P: Program>(&mut self, node: &Node, parameters: &mut ParameterSet, program: &mut P) {
        let value_of = |name: &String| parameters.values().get(name).map(to_message).unwrap_or_default();
        let describe = |name: &String| ParameterDescriptor {
            name: name.clone(),
            type_: value_of(name).type_,
            description: manual::describe(P::NAME, name),
            read_only: !is_live::<P>(name),
            ..Default::default()
        };
        self.list.answer(|request| ListParameters::Response { result: list(parameters, request) });
        self.describe.answer(|request| DescribeParameters::Response {
            descriptors: request.names.iter().map(describe).collect(),
        });
        self.types.answer(|request| GetParameterTypes::Response {
            types: request.names.iter().map(|name| value_of(name).type_).collect(),
        });
        self.get.answer(|request| GetParameters::Response {
            values: request.names.iter().map(value_of).collect(),
        });

        let mut set = |changes: &[Parameter]| match apply(parameters, program, changes) {
            Ok(()) => {
                let changed_parameters =
                    changes.iter().map(|change| present(parameters, &change.name)).collect();
                self.events.publish(&ParameterEvent { changed_parameters, ..event(node) }).ok();
                SetParametersResult { successful: true, reason: String::new() }
            }
            Err(error) => SetParametersResult { successful: false, reason: format!("{error:#}") },
        };
        self.set.answer(|request| SetParameters::Response {
            results: request.parameters.chunks(1).map(&mut set).collect(),
        });
        self.set_atomically
            .answer(|request| SetParametersAtomically::Response { result: set(&request.parameters) });
    }
}

fn event(node: &Node) -> ParameterEvent {
    let name = node.ros.fully_qualified_name().unwrap_or_default();
    ParameterEvent { stamp: stamp(node.now()), node: name, ..ParameterEvent::default() }
}

fn present(parameters: &ParameterSet, name: &str) -> Parameter {
    Parameter { name: name.into(), value: parameters.values().get(name).map(to_message).unwrap_or_default() }
}

/// Makes all of `changes`, or none.
fn apply<P: Program>(parameters: &mut ParameterSet, program: &mut P, changes: &[Parameter]) -> Result<()> {
    let mut changed = parameters.clone();
    for Parameter { name, value } in changes {
        changed.set::<P>(name, from_message(value))?;
        let same = changed.values().get(name) == parameters.values().get(name);
        ensure!(
            same || is_live::<P>(name),
            "`{name}` is read only at the start; set it there and restart the node"
        );
    }
    program.reconfigure(changed.typed::<P>()?)?;
    *parameters = changed;
    Ok(())
}

fn list(parameters: &ParameterSet, request: &ListParameters::Request) -> ListParametersResult {
    // A depth of 0 means any.
    let shallow = |rest: &str| request.depth == 0 || (rest.matches('.').count() as u64) < request.depth;
    let under = |name: &str, prefix: &String| {
        name == prefix || name.strip_prefix(&format!("{prefix}.")).is_some_and(shallow)
    };
    let wanted = |name: &&String| match &request.prefixes[..] {
        [] => shallow(name),
        prefixes => prefixes.iter().any(|prefix| under(name, prefix)),
    };
    let names: Vec<String> = parameters.values().keys().filter(wanted).cloned().collect();
    let mut prefixes: Vec<String> =
        names.iter().filter_map(|name| Some(name.rsplit_once('.')?.0.into())).collect();
    prefixes.dedup();
    ListParametersResult { names, prefixes }
}

fn from_message(value: &ParameterValue) -> Value {
    match value.type_ {
        BOOL => json!(value.bool_value),
        INTEGER => json!(value.integer_value),
        DOUBLE => json!(value.double_value),
        STRING => json!(value.string_value),
        BOOLS => json!(value.bool_array_value),
        INTEGERS => json!(value.integer_array_value),
        DOUBLES => json!(value.double_array_value),
        STRINGS => json!(value.string_array_value),
        _ => Value::Null,
    }
}

fn to_message(value: &Value) -> ParameterValue {
    fn all<T>(items: &[Value], as_type: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
        items.iter().map(as_type).collect()
    }
    let of_type = |type_| ParameterValue { type_, ..Default::default() };
    match value {
        Value::Bool(value) => ParameterValue { bool_value: *value, ..of_type(BOOL) },
        Value::Number(number) => match number.as_i64() {
            Some(integer_value) => ParameterValue { integer_value, ..of_type(INTEGER) },
            None => ParameterValue { double_value: number.as_f64().unwrap_or_default(), ..of_type(DOUBLE) },
        },
        Value::String(text) => ParameterValue { string_value: text.clone(), ..of_type(STRING) },
        Value::Array(items) => {
            if let Some(string_array_value) = all(items, |item| item.as_str().map(String::from)) {
                ParameterValue { string_array_value, ..of_type(STRINGS) }
            } else if let Some(integer_array_value) = all(items, Value::as_i64) {
                ParameterValue { integer_array_value, ..of_type(INTEGERS) }
            } else if let Some(double_array_value) = all(items, Value::as_f64) {
                ParameterValue { double_array_value, ..of_type(DOUBLES) }
            } else {
                ParameterValue {
                    bool_array_value: all(items, Value::as_bool).unwrap_or_default(),
                    ..of_type(BOOLS)
                }
            }
        }
        Value::Null | Value::Object(_) => ParameterValue::default(),
    }
}
