#include "wire.hpp"

#ifdef MIDROW_HAS_ZEROMQ
#include "midrow/formats/files.hpp"
#include "midrow/song/text.hpp"

#include <arpa/inet.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <netdb.h>
#include <unistd.h>
#include <zmq.h>

#include <cstring>

namespace midrow::remote {
namespace {

/// Loaded when needed, since it brings ten other libraries that would slow every start.
struct ZeroMq {
    static void* find(const char* name) {
        void* library = dlopen("libzmq.so.5", RTLD_NOW | RTLD_LOCAL);
        void* function = library == nullptr ? nullptr : dlsym(library, name);
        if (function == nullptr) {
            throw std::runtime_error("ZeroMQ is not installed (the package libzmq5)");
        }
        return function;
    }

    void require_curve() const {
        if (has("curve") == 0) {
            throw std::runtime_error("this ZeroMQ was built without CURVE");
        }
    }

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name
#define MIDROW_FIND(name)                                                                          \
    decltype(&zmq_##name) name = reinterpret_cast<decltype(name)>(find("zmq_" #name))
    // NOLINTEND(bugprone-macro-parentheses)
    MIDROW_FIND(has);
    MIDROW_FIND(ctx_new);
    MIDROW_FIND(ctx_term);
    MIDROW_FIND(socket);
    MIDROW_FIND(close);
    MIDROW_FIND(setsockopt);
    MIDROW_FIND(getsockopt);
    MIDROW_FIND(bind);
    MIDROW_FIND(connect);
    MIDROW_FIND(send);
    MIDROW_FIND(recv);
    MIDROW_FIND(curve_keypair);
    MIDROW_FIND(curve_public);
    MIDROW_FIND(z85_decode);
#undef MIDROW_FIND
};

constexpr std::size_t key_letters = 40;
using KeyText = std::array<char, key_letters + 1>;

/// Every machine has the same pair, so knowing it is what makes a member.
struct Key {
    Key(const ZeroMq& zmq, const std::filesystem::path& path) : secret(trim(read_file(path))) {
        zmq.require_curve();
        KeyText text{};
        if (secret.size() != key_letters || zmq.curve_public(text.data(), secret.c_str()) != 0 ||
            zmq.z85_decode(reinterpret_cast<std::uint8_t*>(shared.data()), text.data()) ==
                nullptr) {
            throw std::runtime_error(path.string() + " is not a key; `midrow key FILE` makes one");
        }
    }

    std::string secret;
    std::string shared = std::string(32, '\0');
};

/// A name is looked up here, once, so that it cannot come to mean another machine than was checked.
std::string endpoint_of(const EnsembleOptions& options) {
    const auto [host, port] = parse_address(options.address);
    const addrinfo wanted{.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM};
    addrinfo* list = nullptr;
    if (const int error =
            getaddrinfo(host == "*" ? "0.0.0.0" : host.c_str(), nullptr, &wanted, &list)) {
        throw std::runtime_error(fmt::format("cannot find {}: {}", host, gai_strerror(error)));
    }
    const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(list, freeaddrinfo);
    // Both ends must choose alike for a name such as localhost.
    const addrinfo* found = list;
    for (const addrinfo* next = list; next != nullptr && found->ai_family != AF_INET;
         next = next->ai_next) {
        found = next->ai_family == AF_INET ? next : found;
    }
    std::array<char, NI_MAXHOST> text{};
    getnameinfo(found->ai_addr, found->ai_addrlen, text.data(), text.size(), nullptr, 0,
                NI_NUMERICHOST);
    const std::string_view number = text.data();
    if (options.key.empty() && !number.starts_with("127.") && number != "::1") {
        throw std::runtime_error(fmt::format("{} is beyond this machine, so the ensemble needs a "
                                             "key: make one with `midrow key FILE`, "
                                             "copy it to each machine, and give --key FILE",
                                             host));
    }
    return found->ai_family == AF_INET ? fmt::format("tcp://{}:{}", number, port)
                                       : fmt::format("tcp://[{}]:{}", number, port);
}

class ZeroMqWire final : public Wire {
public:
    ZeroMqWire(End end, const EnsembleOptions& options)
        : end_(end), endpoint_(endpoint_of(options)), context_(zmq_.ctx_new(), zmq_.ctx_term) {
        if (!options.key.empty()) {
            key_.emplace(zmq_, options.key);
        }
        if (key_ && end == End::conductor) {
            doorman_ = make_socket(ZMQ_REP);
            check(zmq_.bind(doorman_.get(), "inproc://zeromq.zap.01"));
        }
        open_socket();
    }

    bool watch(std::vector<pollfd>& watched) override {
        bool is_ready = false;
        for (void* socket : {socket_.get(), doorman_.get()}) {
            if (socket != nullptr) {
                // The descriptor shows only changes, so what waits must be asked for each time.
                is_ready = (option(socket, ZMQ_EVENTS) & ZMQ_POLLIN) != 0 || is_ready;
                watched.push_back({option(socket, ZMQ_FD), POLLIN, 0});
            }
        }
        return is_ready;
    }

    std::optional<Letter> receive() override {
        admit();
        std::vector<std::string> frames = receive_frames(socket_.get());
        if (frames.empty()) {
            return std::nullopt;
        }
        if (frames.size() != (end_ == End::conductor ? 2 : 1)) {
            return Letter{};
        }
        return Letter{frames.size() == 2 ? frames.front() : "", std::move(frames.back())};
    }

    void send(const Letter& letter) override {
        end_ == End::conductor ? send_frames(socket_.get(), {letter.peer, letter.text})
                               : send_frames(socket_.get(), {letter.text});
    }

    void reconnect() override { open_socket(); }

private:
    using Handle = std::unique_ptr<void, int (*)(void*)>;

    void check(int result) const {
        if (result != 0) {
            throw std::system_error(errno, std::generic_category(), "cannot use " + endpoint_);
        }
    }
    template <typename Number>
    void set(void* socket, int name, Number value) const {
        check(zmq_.setsockopt(socket, name, &value, sizeof value));
    }
    [[nodiscard]] int option(void* socket, int name) const {
        int value = 0;
        std::size_t size = sizeof value;
        zmq_.getsockopt(socket, name, &value, &size);
        return value;
    }
    [[nodiscard]] Handle make_socket(int type) const {
        Handle socket(zmq_.socket(context_.get(), type), zmq_.close);
        check(socket ? 0 : -1);
        set(socket.get(), ZMQ_LINGER, 0);
        return socket;
    }

    void open_socket() {
        const bool conducts = end_ == End::conductor;
        socket_ = make_socket(conducts ? ZMQ_ROUTER : ZMQ_DEALER);
        void* socket = socket_.get();
        // With room for CURVE's wrapping. A peer that sends more is cut off.
        set(socket, ZMQ_MAXMSGSIZE, std::int64_t{longest_message + 64});
        set(socket, ZMQ_SNDHWM, 64);
        set(socket, ZMQ_RCVHWM, 64);
        set(socket, ZMQ_IMMEDIATE, 1);
        set(socket, ZMQ_IPV6, endpoint_.find('[') != std::string::npos ? 1 : 0);
        set(socket, ZMQ_BACKLOG, 1024);
        // Or the connections of players who were cut off would stay for good. ZeroMQ's own
        // heartbeats abort the program if they fall due while a queue is full.
        set(socket, ZMQ_TCP_KEEPALIVE, 1);
        set(socket, ZMQ_TCP_KEEPALIVE_IDLE, 5);
        set(socket, ZMQ_TCP_KEEPALIVE_INTVL, 5);
        set(socket, ZMQ_TCP_MAXRT, 20'000);
        if (key_) {
            // With no domain, ZeroMQ is free to let anyone in without asking the doorman.
            constexpr std::string_view domain = "ensemble";
            check(zmq_.setsockopt(socket, ZMQ_ZAP_DOMAIN, domain.data(), domain.size()));
            check(zmq_.setsockopt(socket, ZMQ_CURVE_SECRETKEY, key_->secret.c_str(),
                                  key_letters + 1));
            check(zmq_.setsockopt(socket, ZMQ_CURVE_PUBLICKEY, key_->shared.data(),
                                  key_->shared.size()));
            conducts ? set(socket, ZMQ_CURVE_SERVER, 1)
                     : check(zmq_.setsockopt(socket, ZMQ_CURVE_SERVERKEY, key_->shared.data(),
                                             key_->shared.size()));
        }
        check((conducts ? zmq_.bind : zmq_.connect)(socket, endpoint_.c_str()));
    }

    /// Answers ZeroMQ's question whether a client may come in, in the form of its RFC 27.
    void admit() const {
        while (doorman_) {
            const std::vector<std::string> question = receive_frames(doorman_.get());
            if (question.size() < 2) {
                return;
            }
            const bool is_member =
                question.size() == 7 && question[5] == "CURVE" && question[6] == key_->shared;
            send_frames(doorman_.get(),
                        {"1.0", question[1], is_member ? "200" : "400", "", "", ""});
        }
    }

    [[nodiscard]] std::vector<std::string> receive_frames(void* socket) const {
        constexpr std::size_t most_frames = 8;
        std::vector<std::string> frames;
        std::array<char, longest_message + 1> block;
        do {
            const int size = zmq_.recv(socket, block.data(), block.size(), ZMQ_DONTWAIT);
            if (size < 0) {
                return {};
            }
            if (frames.size() < most_frames) {
                frames.emplace_back(block.data(), std::min<std::size_t>(size, block.size()));
            }
        } while (option(socket, ZMQ_RCVMORE) != 0);
        return frames;
    }

    void send_frames(void* socket, std::initializer_list<std::string_view> frames) const {
        for (const std::string_view& frame : frames) {
            zmq_.send(socket, frame.data(), frame.size(),
                      ZMQ_DONTWAIT | (&frame + 1 == frames.end() ? 0 : ZMQ_SNDMORE));
        }
    }

    ZeroMq zmq_;
    End end_;
    std::string endpoint_;
    std::optional<Key> key_;
    Handle context_;
    Handle doorman_{nullptr, nullptr};
    Handle socket_{nullptr, nullptr};
};

} // namespace

std::unique_ptr<Wire> Wire::open(End end, const EnsembleOptions& options) {
    return std::make_unique<ZeroMqWire>(end, options);
}

void make_key(const std::filesystem::path& path) {
    KeyText shared{};
    KeyText secret{};
    const ZeroMq zmq;
    zmq.require_curve();
    if (zmq.curve_keypair(shared.data(), secret.data()) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot make a key");
    }
    secret.back() = '\n';
    const Descriptor file(
        ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
    if (!file.is_open() || write(file.get(), secret.data(), secret.size()) != std::ssize(secret) ||
        fsync(file.get()) != 0) {
        throw std::system_error(errno, std::generic_category(),
                                "cannot write a key to " + path.string());
    }
}

} // namespace midrow::remote

#else

namespace midrow::remote {
namespace {

[[noreturn]] void refuse() {
    throw std::runtime_error("this Midrow was built without the ensemble (libzmq3-dev)");
}

} // namespace

std::unique_ptr<Wire> Wire::open(End /*end*/, const EnsembleOptions& /*options*/) {
    refuse();
}
void make_key(const std::filesystem::path& /*path*/) {
    refuse();
}

} // namespace midrow::remote

#endif
