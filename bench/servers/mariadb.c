/* mariadbd, with a thread for each connection. A burst's connections fill temporary tables in
 * memory, sort and group them, and write to InnoDB. Then they close. */
#include "bench/servers/server.h"

#include <stdarg.h>
#include <stdio.h>

/* A packet is three bytes of length, a sequence number, and a body that starts with its kind. */
enum { HEADER_BYTES = 4, KIND_OK = 0, KIND_QUERY = 3, KIND_EOF = 0xfe, KIND_ERROR = 0xff };

/* It starts on an empty data directory, which has no accounts, and listens on no port. */
static void mariadb_exec(void)
{
    char here[4096], data[4200], temporary[4200];
    if (getcwd(here, sizeof here) == NULL)
        return;
    snprintf(data, sizeof data, "--datadir=%s", here);
    snprintf(temporary, sizeof temporary, "--tmpdir=%s", here);
    execl("/usr/sbin/mariadbd", "/usr/sbin/mariadbd", "--no-defaults", data, temporary,
          "--socket=" SERVER_SOCKET, "--pid-file=server.pid", "--skip-networking",
          "--skip-grant-tables", "--innodb-buffer-pool-size=16M", "--innodb-log-file-size=16M",
          "--innodb-flush-log-at-trx-commit=0", geteuid() == 0 ? "--user=root" : NULL, NULL);
}

static void packet_send(Connection *connection, uint8_t *packet, size_t size, uint8_t sequence)
{
    memcpy(packet, (uint8_t[]){size & 0xff, size >> 8 & 0xff, size >> 16, sequence}, HEADER_BYTES);
    connection_send(connection, packet, HEADER_BYTES + size);
}

/* Returns its kind. */
static uint8_t packet_receive(Connection *connection)
{
    enum { ERROR_TEXT_OFFSET = 9 };
    uint8_t header[HEADER_BYTES], start[200] = {0};
    connection_receive(connection, header, sizeof header);
    size_t size = header[0] | header[1] << 8 | (size_t)header[2] << 16;
    size_t kept = size < sizeof start ? size : sizeof start - 1;
    connection_receive(connection, start, kept);
    connection_receive(connection, NULL, size - kept);
    if (start[0] == KIND_ERROR)
        workload_fail((char *)start + ERROR_TEXT_OFFSET);
    return start[0];
}

/* Returns the number of rows in the answer. */
__attribute__((format(printf, 2, 3))) static size_t query(Connection *connection,
                                                          const char *format, ...)
{
    uint8_t packet[1024] = {[HEADER_BYTES] = KIND_QUERY};
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf((char *)packet + HEADER_BYTES + 1, sizeof packet - HEADER_BYTES - 1,
                           format, arguments);
    va_end(arguments);
    packet_send(connection, packet, 1 + (size_t)length, 0);
    if (packet_receive(connection) == KIND_OK)
        return 0;
    while (packet_receive(connection) != KIND_EOF) /* the columns */
        continue;
    size_t rows = 0;
    while (packet_receive(connection) != KIND_EOF)
        rows++;
    return rows;
}

static void rows_expect(size_t rows, size_t expected)
{
    if (rows != expected)
        workload_fail("the server answered with the wrong number of rows");
}

static void mariadb_greet(Connection *connection)
{
    /* Protocol 4.1, packets up to 16 MiB, latin1, the user "b", and no password. */
    uint8_t login[HEADER_BYTES + 35] = {[HEADER_BYTES] = 0x01,    0x82, 0, 0, 0, 0, 0, 1, 8,
                                        [HEADER_BYTES + 32] = 'b'};
    packet_receive(connection);
    packet_send(connection, login, sizeof login - HEADER_BYTES, 1);
    if (packet_receive(connection) != KIND_OK)
        workload_fail("the server asks for a password");
    query(connection, "CREATE DATABASE IF NOT EXISTS shop");
    query(connection, "CREATE TEMPORARY TABLE shop.cart (id INT, note VARCHAR(1000), KEY (id)) "
                      "ENGINE=MEMORY");
}

static void mariadb_set_up(Connection *connection)
{
    query(connection, "CREATE TABLE shop.orders (id INT PRIMARY KEY, note TEXT) ENGINE=InnoDB");
}

static void mariadb_heavy(Connection *connection, Request request)
{
    size_t size = size_log_uniform(request.worker, 100 + 100 * (request.burst % 4), 3);
    switch (random_below(request.worker, 4)) {
    case 0:
        query(connection,
              "INSERT INTO shop.cart SELECT %zu + seq, REPEAT('c', 300) FROM "
              "shop.seq_1_to_100",
              request.number);
        break;
    case 1:
        query(connection, "INSERT INTO shop.orders VALUES (%zu, REPEAT('o', %zu))", request.number,
              size);
        break;
    case 2:
        rows_expect(query(connection,
                          "SELECT seq %% 5, GROUP_CONCAT(REPEAT('g', %zu)) FROM "
                          "shop.seq_1_to_20 GROUP BY 1",
                          size),
                    5);
        break;
    default:
        rows_expect(query(connection,
                          "SELECT CONCAT(MD5(seq), REPEAT('s', %zu)) AS text FROM "
                          "shop.seq_1_to_50 ORDER BY text LIMIT 10",
                          size),
                    10);
    }
}

static void mariadb_light(Connection *connection)
{
    rows_expect(query(connection, "SELECT MAX(id) FROM shop.orders"), 1);
}

const Server server_mariadb = {.name = "mariadb",
                               .connections = 32,
                               .requests = 2400,
                               .exec = mariadb_exec,
                               .greet = mariadb_greet,
                               .set_up = mariadb_set_up,
                               .heavy = mariadb_heavy,
                               .light = mariadb_light};
