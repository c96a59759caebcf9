//! A repository on three machines: two with a checkout and state of their own, and a runner that starts with nothing.

use super::*;

#[test]
fn random_histories_on_three_machines_lose_and_double_no_sentence() {
    assert_no_seed_fails(12, |&seed| History::fails(seed, play));
}

fn play(history: &mut History, laptop: &World) {
    let drive = &laptop.drive;
    let other = if history.random.bool() { laptop.second_checkout() } else { laptop.second_machine() };
    history.records = Some(drive.mkdir(&format!("{}/Records", drive.root())));
    let check_out = |world: &World, commit: &str| world.local.write(FILE, commit);
    let publish = |history: &mut History, commit: &str, is_troubled: bool| {
        history.story.push("a runner starts".to_owned());
        let runner = laptop.second_machine();
        check_out(&runner, commit);
        let fault = is_troubled.then(|| history.trouble());
        history.is_on_a_runner = true;
        let run = history.run(&runner, "+push", fault);
        history.is_on_a_runner = false;
        run
    };
    let mut head = laptop.local.read(FILE);
    publish(history, &head, false).assert_ok();
    check_out(&other, &head);
    for world in [laptop, &other] {
        history.run(world, "+sync", None).assert_ok();
    }

    for _ in 0..ROUNDS {
        let at_laptop = history.random.bool();
        history
            .story
            .push(format!("the author is at {}", if at_laptop { "the laptop" } else { "the other" }));
        let world = if at_laptop { laptop } else { &other };
        check_out(world, &head);
        history.edit(world);
        match history.random.choice(["+sync", "+push", "+pull", "only commits"]).unwrap() {
            "only commits" => {}
            verb => {
                let fault = history.random.bool().then(|| history.trouble());
                history.run(world, verb, fault);
                if verb == "+pull" {
                    publish(history, &head, false);
                }
            }
        }
        head = world.local.read(FILE);
        if history.random.u8(..4) > 0 {
            let is_troubled = history.random.bool();
            publish(history, &head, is_troubled);
        }
    }
    // It is the next run on a machine that finds what a killed one hit in a race.
    if history.has_raced {
        check_out(&other, &head);
        history.run(&other, "+pull", None);
    }
    check_out(laptop, &head);
    if !history.settle(laptop) {
        return;
    }

    drive.reset_calls();
    publish(history, &laptop.local.read(FILE), false).assert_ok();
    let writes = drive.writes();
    assert!(writes.iter().all(|call| call.endpoint == "upload_all"), "{writes:?}");
}
