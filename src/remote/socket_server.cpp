#include "address.hpp"
#include "midrow/app/status.hpp"
#include "midrow/remote/socket.hpp"
#include "midrow/song/text.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <list>

namespace midrow::remote {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_clients = 64;
constexpr std::size_t longest_line = 1 << 16;
/// A client that leaves this much unread is not listened to, and misses rows, until it catches up.
constexpr std::size_t longest_backlog = 1 << 16;

struct Client {
    Descriptor socket;
    std::string in;
    std::string out;
    bool watches = false;
    bool has_ended = false; ///< It will send no more.
    bool is_gone = false;

    [[nodiscard]] bool is_behind() const noexcept { return out.size() > longest_backlog; }
    [[nodiscard]] bool has_request() const noexcept {
        return !is_behind() && in.find('\n') != std::string::npos;
    }

    void receive() {
        std::array<char, 4096> block{};
        const ssize_t count = read(socket.get(), block.data(), block.size());
        in.append(block.data(), std::max<ssize_t>(count, 0));
        if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
            has_ended = true;
            in += in.empty() ? "" : "\n";
        }
    }

    void flush() {
        const ssize_t count =
            out.empty() ? 0 : send(socket.get(), out.data(), out.size(), MSG_NOSIGNAL);
        out.erase(0, std::max<ssize_t>(count, 0));
        pollfd other_end{socket.get(), 0, 0};
        is_gone = (count < 0 && errno != EAGAIN && errno != EINTR) ||
                  (has_ended && (watches ? poll(&other_end, 1, 0) > 0 : out.empty()));
        // Its commands count even if it did not wait for the answers.
        if (is_gone && (!has_ended || !in.empty())) {
            is_gone = watches = false;
            out.clear();
        }
    }
};

void clear_stale_socket(const fs::path& path) {
    std::error_code ignored;
    const fs::file_status status = fs::symlink_status(path, ignored);
    if (!fs::exists(status)) {
        return;
    }
    if (!fs::is_socket(status)) {
        throw std::runtime_error(path.string() + " exists, and is not a socket");
    }
    if (SocketAddress(path).connect(make_socket(SOCK_NONBLOCK)) || errno != ECONNREFUSED) {
        throw std::runtime_error(path.string() + " is in use by another program");
    }
    fs::remove(path, ignored);
}

using Standing = std::tuple<Conductor::State, Position, std::string>;

class SocketServer final : public Attachment {
public:
    SocketServer(Session& session, const fs::path& path)
        : session_(session), path_(fs::absolute(path)), listener_(make_socket(SOCK_NONBLOCK)) {
        clear_stale_socket(path);
        // The file gets the socket's mode, so it is never open to others.
        if (fchmod(listener_.get(), S_IRUSR | S_IWUSR) != 0 ||
            !SocketAddress(path).bind(listener_) || listen(listener_.get(), SOMAXCONN) != 0) {
            throw std::system_error(errno, std::generic_category(),
                                    "cannot listen at " + path.string());
        }
    }
    SocketServer(const SocketServer&) = delete;
    SocketServer& operator=(const SocketServer&) = delete;
    ~SocketServer() override { unlink(path_.c_str()); }

private:
    std::optional<Instant> watch(std::vector<pollfd>& watched) override {
        tell_watchers();
        if (clients_.size() < most_clients) {
            watched.push_back({listener_.get(), POLLIN, 0});
        }
        for (const Client& client : clients_) {
            const int events = (client.has_ended || client.is_behind() ? 0 : POLLIN) |
                               (client.out.empty() ? 0 : POLLOUT);
            watched.push_back({client.socket.get(), static_cast<short>(events), 0});
        }
        return std::ranges::any_of(clients_, &Client::has_request) ? std::optional(Instant{})
                                                                   : std::nullopt;
    }

    bool attend() override {
        accept_clients();
        bool any = false;
        for (Client& client : clients_) {
            if (!client.has_ended && !client.is_behind() && !client.has_request()) {
                client.receive();
            }
            any = answer_lines(client) || any;
            client.flush();
        }
        std::erase_if(clients_, [](const Client& client) { return client.is_gone; });
        return any;
    }

    void accept_clients() {
        while (clients_.size() < most_clients) {
            Descriptor socket(
                accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
            ucred peer{};
            socklen_t size = sizeof peer;
            if (getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) {
                return;
            }
            // Whatever becomes of the file's mode.
            if (peer.uid == geteuid() || peer.uid == 0) {
                clients_.push_back({std::move(socket)});
            }
        }
    }

    bool answer_lines(Client& client) {
        bool any = false;
        // A client with a long script must not keep the others waiting.
        for (int count = 0; count < 8 && client.has_request(); ++count) {
            const std::size_t end = client.in.find('\n');
            const std::string line(trim(std::string_view(client.in).substr(0, end)));
            client.in.erase(0, end + 1);
            if (line == "watch") {
                tell_watchers();
                client.watches = true;
                client.out += "ok " + position_json(session_, session_.conductor.position()) + '\n';
            } else if (!line.empty() && !session_.quitting) {
                client.out += printable(answer(line)) + '\n';
                any = true;
            }
        }
        if (client.in.size() > longest_line && client.in.find('\n') == std::string::npos) {
            client.out += "error the line is too long\n";
            client.in.clear();
            client.has_ended = true;
        }
        return any;
    }

    std::string answer(const std::string& line) {
        const std::vector<Notice> earlier = session_.take_notices();
        std::string status = "ok";
        std::string text;
        try {
            if (const std::string command = from_hcmp(line); !command.empty()) {
                session_.run(command);
            }
            for (const Notice& notice : session_.take_notices()) {
                text += (text.empty() ? " " : ". ") + notice.text;
            }
        } catch (const std::runtime_error& error) {
            status = "error ";
            text = error.what();
        }
        for (const Notice& notice : earlier) {
            notice.is_warning ? session_.warn(notice.text) : session_.say(notice.text);
        }
        return status + text;
    }

    void tell_watchers() {
        const std::deque<RowMark>& rows = session_.transport.rows();
        const RowMark told = std::exchange(told_row_, rows.empty() ? RowMark{} : rows.back());
        const Conductor& conductor = session_.conductor;
        const Standing standing{conductor.state(), conductor.position(), session_.current().id};
        const bool has_changed = std::exchange(told_standing_, standing) != standing;
        if (std::ranges::none_of(clients_, &Client::watches)) {
            return;
        }
        std::string lines;
        for (const RowMark& row : rows) {
            lines += row.run != told.run || row.count > told.count
                         ? position_json(session_, row.position) + '\n'
                         : "";
        }
        if (has_changed && conductor.state() != Conductor::State::playing) {
            lines += position_json(session_, session_.conductor.position()) + '\n';
        }
        for (Client& client : clients_) {
            client.out += client.watches && !client.is_behind() ? lines : "";
        }
    }

    Session& session_;
    fs::path path_;
    Descriptor listener_;
    std::list<Client> clients_;
    RowMark told_row_;
    Standing told_standing_;
};

} // namespace

std::unique_ptr<Attachment> open_socket(Session& session, const fs::path& path) {
    return std::make_unique<SocketServer>(session, path);
}

} // namespace midrow::remote
