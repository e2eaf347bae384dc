//! Finding and opening a board's serial port.

use std::time::Duration;

use serialport::{ErrorKind, SerialPort, SerialPortInfo, SerialPortType};

use super::RemoteError;

const BAUD: u32 = 1_000_000;
/// The FT2232 on every board. Its first channel programs the flash.
const USB_ID: (u16, u16) = (0x0403, 0x6010);

/// The serial port of the one board that is plugged in.
///
/// # Errors
/// If there is none, or several.
pub fn find_port() -> Result<String, RemoteError> {
    only_board(serialport::available_ports().unwrap_or_default())
}

fn only_board(ports: Vec<SerialPortInfo>) -> Result<String, RemoteError> {
    let is_board = |port: &SerialPortInfo| match &port.port_type {
        // macOS lists each port twice.
        SerialPortType::UsbPort(usb) => {
            (usb.vid, usb.pid) == USB_ID
                && usb.interface != Some(0)
                && !port.port_name.starts_with("/dev/tty.")
        }
        _ => false,
    };
    let mut names: Vec<String> =
        ports.into_iter().filter(is_board).map(|port| port.port_name).collect();
    match names.len() {
        0 => Err(RemoteError::NoBoard),
        1 => Ok(names.remove(0)),
        _ => Err(RemoteError::SeveralBoards(names.join(", "))),
    }
}

pub fn open(name: &str) -> Result<Box<dyn SerialPort>, RemoteError> {
    let opened = serialport::new(name, BAUD).timeout(Duration::from_millis(50)).open();
    let port = opened.and_then(|port| port.clear(serialport::ClearBuffer::Input).map(|()| port));
    port.map_err(|error| {
        let (cause, advice) = match error.kind() {
            ErrorKind::NoDevice if std::path::Path::new(name).exists() => {
                ("it is busy".to_owned(), "close the other program that has it open")
            }
            ErrorKind::Io(std::io::ErrorKind::PermissionDenied) => {
                (error.description, "join the group that owns it, often dialout, and log in again")
            }
            _ => (
                error.description,
                "give the board's serial port, or the link that `paneldrive serve` made",
            ),
        };
        RemoteError::Port { name: name.to_owned(), cause, advice }
    })
}

#[cfg(test)]
mod tests {
    use serialport::UsbPortInfo;

    use super::*;

    #[test]
    fn the_port_is_the_second_channel_of_the_only_board() {
        let among = |ports: &[(&str, u16, u8)]| {
            let port = |&(name, pid, interface): &(&str, u16, u8)| SerialPortInfo {
                port_name: name.to_owned(),
                port_type: SerialPortType::UsbPort(UsbPortInfo {
                    vid: 0x0403,
                    pid,
                    serial_number: None,
                    manufacturer: None,
                    product: None,
                    interface: Some(interface),
                }),
            };
            only_board(ports.iter().map(port).collect()).unwrap_or_else(|error| error.to_string())
        };
        assert_eq!(among(&[("a", 0x6010, 0), ("b", 0x6010, 1), ("c", 0x6011, 1)]), "b");
        assert!(among(&[("c", 0x6001, 0)]).starts_with("no board"));
        assert!(among(&[("b", 0x6010, 1), ("d", 0x6010, 1)]).contains("b, d"));
    }
}
