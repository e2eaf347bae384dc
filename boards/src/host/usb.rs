//! The devices on USB.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::board::UsbId;

/// The environment variable that names a folder to use in place of `/` when looking up `sys/` and `dev/`.
/// The variable is for containers and tests.
const ROOT_VARIABLE: &str = "PANELDRIVE_SYSTEM_ROOT";

#[derive(Clone)]
pub struct Device {
    pub id: UsbId,
    pub product: Option<String>,
    /// The bus number and the device number, as libusb reports them. Known only on Linux.
    pub address: Option<(u8, u8)>,
    /// The interface number and the path of each of the device's serial ports. Known only on Linux.
    pub ports: Vec<(u8, PathBuf)>,
    /// The device node through which a programmer opens the device, on Linux.
    node: Option<PathBuf>,
}

impl Device {
    /// Whether `port` is one of this device's serial ports. Symlinks, as in `/dev/serial/by-id`, are resolved.
    pub fn has_port(&self, port: &str) -> bool {
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        self.ports.iter().any(|(_, own)| real(own) == real(Path::new(port)))
    }

    pub fn is_forbidden(&self) -> bool {
        let opened =
            self.node.as_ref().map(|node| File::options().read(true).write(true).open(node));
        matches!(opened, Some(Err(error)) if error.kind() == ErrorKind::PermissionDenied)
    }
}

/// Lists the USB devices, or returns `None` if the system gives no list.
pub fn devices() -> Option<Vec<Device>> {
    let root = std::env::var_os(ROOT_VARIABLE).map(PathBuf::from);
    #[cfg(not(target_os = "linux"))]
    if root.is_none() {
        use nusb::MaybeFuture;
        let describe = |device: nusb::DeviceInfo| Device {
            id: UsbId(device.vendor_id(), device.product_id()),
            product: device.product_string().map(str::to_owned),
            address: None,
            ports: Vec::new(),
            node: None,
        };
        return Some(nusb::list_devices().wait().ok()?.map(describe).collect());
    }
    // If `ROOT_VARIABLE` is set and the sysfs folder is missing, return an empty list.
    // Returning `None` would make callers search the machine's real serial ports.
    let none = root.is_some().then(Vec::new);
    let root = root.unwrap_or_else(|| PathBuf::from("/"));
    let folders = entries(&root.join("sys/bus/usb/devices")).or(none)?;
    Some(folders.iter().filter_map(|folder| from_sysfs(&root, folder)).collect())
}

fn entries(folder: &Path) -> Option<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    Some(paths)
}

fn from_sysfs(root: &Path, folder: &Path) -> Option<Device> {
    let read = |path: PathBuf| Some(fs::read_to_string(path).ok()?.trim().to_owned());
    let number = |name: &str, radix| u16::from_str_radix(&read(folder.join(name))?, radix).ok();
    let id = UsbId(number("idVendor", 16)?, number("idProduct", 16)?);
    let (bus, device) = (number("busnum", 10)? as u8, number("devnum", 10)? as u8);

    // An interface's folder holds `ttyUSB0`, or for a CDC device `tty/ttyACM0`.
    let port_of = |interface: &PathBuf| {
        let number = u8::from_str_radix(&read(interface.join("bInterfaceNumber"))?, 16).ok()?;
        let inside = entries(&interface.join("tty")).or_else(|| entries(interface))?;
        let mut names = inside.iter().filter_map(|path| path.file_name()?.to_str());
        Some((number, root.join("dev").join(names.find(|name| name.starts_with("tty"))?)))
    };
    let node = root.join(format!("dev/bus/usb/{bus:03}/{device:03}"));
    Some(Device {
        id,
        product: read(folder.join("product")),
        address: Some((bus, device)),
        ports: entries(folder)?.iter().filter_map(port_of).collect(),
        node: Some(node),
    })
}
