//! Sharing a node with people, groups and departments.

use serde::Deserialize;
use serde_json::{Value, json};

use super::OWNER;
use crate::call::{Call, Format, Identity, Refusal, Reply, require, success};
use crate::drive::{Id, Member, Right};
use crate::state::State;

const BAD_PARAMETER: i64 = 1063001;
const MEMBER_TYPES: [&str; 8] =
    ["email", "openid", "openchat", "unionid", "userid", "groupid", "wikispaceid", "appid"];
const PERMISSIONS: [&str; 3] = ["view", "edit", "full_access"];

pub fn add(state: &mut State, call: &Call) -> Reply {
    let id = open(state, call)?;
    admit(state, id, read_member(call, &call.fields)?)?;
    success(json!({"member": call.fields}))
}

/// Those who are refused are left out of the reply, and the call succeeds.
pub fn add_many(state: &mut State, call: &Call) -> Reply {
    let id = open(state, call)?;
    let asked = call.fields["members"].as_array().filter(|members| (1..=10).contains(&members.len()));
    let asked = asked.ok_or_else(|| bad_parameter("members holds 1 to 10 entries"))?;
    let members = asked.iter().map(|fields| read_member(call, fields)).collect::<Result<Vec<_>, _>>()?;
    let admitted = asked
        .iter()
        .zip(members)
        .filter_map(|(fields, member)| admit(state, id, member).ok().map(|()| fields));
    success(json!({"members": admitted.collect::<Vec<_>>()}))
}

fn bad_parameter(reason: &str) -> Refusal {
    Refusal::new(400, BAD_PARAMETER, format!("invalid parameter: {reason}"))
}

fn open(state: &State, call: &Call) -> Result<Id, Refusal> {
    require(call.format == Format::Json, 400, BAD_PARAMETER, "the body is not JSON")?;
    let id = state.drive.find_typed(&call.token, call.query("type").unwrap_or_default());
    let id = id.ok_or_else(|| bad_parameter("no node has this token and type"))?;
    require(!state.drive[id].deleted, 404, 1063005, "resource is deleted")?;
    require(state.drive.allows(id, call.identity, Right::Edit), 403, 1063002, "permission denied")
        .map(|()| id)
}

fn read_member(call: &Call, fields: &Value) -> Result<Member, Refusal> {
    let member = Member::deserialize(fields).map_err(|error| bad_parameter(&error.to_string()))?;
    let is_department = member.member_type == "opendepartmentid" && call.identity == Identity::User;
    let is_valid = (is_department || MEMBER_TYPES.contains(&&*member.member_type))
        && PERMISSIONS.contains(&&*member.perm)
        && !member.member_id.is_empty()
        && fields["perm_type"].as_str().is_none_or(|scope| ["container", "single_page"].contains(&scope));
    if is_valid {
        Ok(member)
    } else {
        Err(bad_parameter("member_type, member_id, perm or perm_type is wrong"))
    }
}

/// A member who already has more is refused, and so is the owner of what the user made.
fn admit(state: &mut State, id: Id, member: Member) -> Result<(), Refusal> {
    let rank = |member: &Member| PERMISSIONS.iter().position(|&name| name == member.perm);
    let node = &mut state.drive[id];
    let is_owner = member.member_id == OWNER && node.creator == Some(Identity::User);
    let has_more =
        node.members.iter().any(|known| known.member_id == member.member_id && rank(known) > rank(&member));
    require(!is_owner && !has_more, 400, 1063003, "invalid operation")?;
    node.members.retain(|known| known.member_id != member.member_id);
    node.members.push(member);
    Ok(())
}
