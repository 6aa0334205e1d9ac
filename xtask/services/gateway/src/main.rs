//! A Myco gateway: it takes telemetry from an MQTT broker, and writes each message that is genuine
//! and new as one line of JSON. Killed and restarted, it admits no replay.

use std::io::{self, Write};
use std::sync::mpsc::{self, SyncSender};
use std::time::Duration;
use std::{env, fs, iter, thread};

use anyhow::{Context, Result, bail};
use myco_envelope::sig_core::Keyring;
use myco_envelope::{ReplayFile, ReplayGuard, Unverified, read_registry};
use rumqttc::{Client, Connection, Event, MqttOptions, Packet, Publish, QoS, SubscribeReasonCode};
use serde_json::json;

const TOPICS: &str = "myco/#";
/// The most messages that share one write to the state file.
const GROUP: usize = 1024;
/// All that MQTT allows. The client drops the connection over a larger packet, which the broker
/// would then send again for ever, so the place for a lower limit is the broker.
const PACKET_BYTES: usize = 256 << 20;

fn main() -> Result<()> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [host, port, registry, state] = arguments.as_slice() else {
        bail!("usage: gateway HOST PORT REGISTRY STATE");
    };
    let keys = fs::read(registry).context(registry.clone())?;
    let keys = read_registry(&keys).context(registry.clone())?;
    let guard = ReplayFile::open(state, ReplayGuard::default()).context(state.clone())?;

    // The broker keeps what has not been acknowledged, and what arrives while the gateway is down.
    let mut options = MqttOptions::new("myco-gateway", host, port.parse().context("PORT")?);
    options.set_clean_session(false).set_manual_acks(true);
    options.set_max_packet_size(PACKET_BYTES, PACKET_BYTES);
    // Room for an acknowledgement of every packet id, so that neither thread waits for the other.
    let (client, connection) = Client::new(options, 1 << 17);
    let (sender, arrivals) = mpsc::sync_channel(GROUP);
    let subscriber = client.clone();
    let listener = thread::spawn(move || listen(&subscriber, connection, &sender));

    while let Ok(first) = arrivals.recv() {
        let waiting = iter::once(first).chain(arrivals.try_iter());
        let group: Vec<_> = waiting.take(GROUP).collect();
        pass_on(&group, &keys, &guard)?;
        for packet in group.iter().filter(|it| it.qos != QoS::AtMostOnce) {
            client.ack(packet)?;
        }
    }
    listener.join().expect("the listener does not panic")
}

/// Writes the messages that verify and are new, and reports the others on standard error.
fn pass_on(group: &[Publish], keys: &Keyring<String>, guard: &ReplayFile) -> Result<()> {
    let mut genuine = Vec::new();
    for Publish { topic, payload, .. } in group {
        match Unverified::parse(payload).and_then(|message| message.verify_with(keys)) {
            Ok(message) => genuine.push(message),
            Err(error) => eprintln!("refused on {topic:?}: {error} [{}]", error.code()),
        }
    }
    for (message, answer) in iter::zip(&genuine, guard.admit_all(&genuine)?) {
        match answer {
            Ok(arrival) => {
                let line = json!({
                    "header": message.header(),
                    "geo": message.geo(),
                    "readings": message.readings(),
                    "arrival": arrival.name(),
                });
                io::stdout().write_all(format!("{line}\n").as_bytes())?;
            }
            Err(error) => {
                let device = message.device();
                eprintln!("refused from {device:?}: {error} [{}]", error.code());
            }
        }
    }
    Ok(())
}

/// Keeps the connection up, and hands on what is published.
fn listen(client: &Client, mut connection: Connection, to: &SyncSender<Publish>) -> Result<()> {
    for event in connection.iter() {
        match event {
            Ok(Event::Incoming(Packet::ConnAck(_))) => {
                client.subscribe(TOPICS, QoS::AtLeastOnce)?
            }
            Ok(Event::Incoming(Packet::SubAck(answer))) => match answer.return_codes[..] {
                [SubscribeReasonCode::Success(_)] => eprintln!("subscribed to {TOPICS}"),
                _ => bail!("the broker refuses a subscription to {TOPICS}"),
            },
            Ok(Event::Incoming(Packet::Publish(packet))) => to.send(packet)?,
            Ok(_) => {}
            Err(error) => {
                eprintln!("cannot reach the broker: {error}");
                thread::sleep(Duration::from_secs(1));
            }
        }
    }
    Ok(())
}
