using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Dispatch.Data.Migrations.Sqlite
{
    /// <inheritdoc />
    public partial class NotesSettingsAndTracking : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<int>(
                name: "NextStep",
                table: "Deliveries",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<int>(
                name: "PlannedById",
                table: "Deliveries",
                type: "INTEGER",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "TrackingCode",
                table: "Deliveries",
                type: "TEXT",
                nullable: false,
                defaultValue: "");

            migrationBuilder.AddColumn<string>(
                name: "Remains",
                table: "BehalfHistory",
                type: "TEXT",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "Notes",
                columns: table => new
                {
                    Id = table.Column<int>(type: "INTEGER", nullable: false)
                        .Annotation("Sqlite:Autoincrement", true),
                    DeliveryId = table.Column<int>(type: "INTEGER", nullable: false),
                    Text = table.Column<string>(type: "TEXT", maxLength: 1000, nullable: false),
                    Author = table.Column<string>(type: "TEXT", nullable: false),
                    CreatedAt = table.Column<DateTime>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Notes", x => x.Id);
                    table.ForeignKey(
                        name: "FK_Notes_Deliveries_DeliveryId",
                        column: x => x.DeliveryId,
                        principalTable: "Deliveries",
                        principalColumn: "Id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "Settings",
                columns: table => new
                {
                    Id = table.Column<int>(type: "INTEGER", nullable: false)
                        .Annotation("Sqlite:Autoincrement", true),
                    MemberId = table.Column<int>(type: "INTEGER", nullable: false),
                    DisplayName = table.Column<string>(type: "TEXT", maxLength: 40, nullable: true),
                    TimeZone = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_Settings", x => x.Id);
                    table.ForeignKey(
                        name: "FK_Settings_Memberships_MemberId",
                        column: x => x.MemberId,
                        principalTable: "Memberships",
                        principalColumn: "Id",
                        onDelete: ReferentialAction.Cascade);
                });

            // Written by hand: AddForeignKey would rebuild the table, which SQLite cannot do inside the migration's transaction.
            migrationBuilder.Sql("""
                DROP INDEX "IX_Deliveries_FirmId_DriverId";
                ALTER TABLE "Deliveries" RENAME COLUMN "DriverId" TO "OldDriverId";
                ALTER TABLE "Deliveries" ADD COLUMN "DriverId" INTEGER NULL CONSTRAINT "FK_Deliveries_Memberships_DriverId" REFERENCES "Memberships" ("Id");
                UPDATE "Deliveries" SET "DriverId" = "OldDriverId";
                ALTER TABLE "Deliveries" DROP COLUMN "OldDriverId";
                CREATE INDEX "IX_Deliveries_FirmId_DriverId" ON "Deliveries" ("FirmId", "DriverId");
                """);

            // Each delivery gets a code. Its latest history entry tells which job is due, so that queued jobs carry on.
            migrationBuilder.Sql("""
                UPDATE "Deliveries" SET "TrackingCode" = lower(hex(randomblob(16))), "PlannedById" = "UpdatedById", "NextStep" = (
                    SELECT CASE
                        WHEN "ActorUser" IS NULL OR "Trail" LIKE '%WorkOutCost"]' THEN NULL
                        WHEN "Trail" LIKE '%PlanRoute"]' THEN 2
                        WHEN "Trail" LIKE '%LookUpAddress"]' THEN 1
                        ELSE 0 END
                    FROM "BehalfHistory" WHERE "RowType" = 'Delivery' AND "RowKey" = '["' || "Deliveries"."Id" || '"]'
                    ORDER BY "Id" DESC LIMIT 1);
                """);

            migrationBuilder.CreateIndex(
                name: "IX_Deliveries_DriverId",
                table: "Deliveries",
                column: "DriverId");

            migrationBuilder.CreateIndex(
                name: "IX_Deliveries_TrackingCode",
                table: "Deliveries",
                column: "TrackingCode",
                unique: true);

            migrationBuilder.CreateIndex(
                name: "IX_BehalfHistory_ActorUser_Id",
                table: "BehalfHistory",
                columns: new[] { "ActorUser", "Id" });

            migrationBuilder.CreateIndex(
                name: "IX_Notes_DeliveryId",
                table: "Notes",
                column: "DeliveryId");

            migrationBuilder.CreateIndex(
                name: "IX_Settings_MemberId",
                table: "Settings",
                column: "MemberId",
                unique: true);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropForeignKey(
                name: "FK_Deliveries_Memberships_DriverId",
                table: "Deliveries");

            migrationBuilder.DropTable(
                name: "Notes");

            migrationBuilder.DropTable(
                name: "Settings");

            migrationBuilder.DropIndex(
                name: "IX_Deliveries_DriverId",
                table: "Deliveries");

            migrationBuilder.DropIndex(
                name: "IX_Deliveries_TrackingCode",
                table: "Deliveries");

            migrationBuilder.DropIndex(
                name: "IX_BehalfHistory_ActorUser_Id",
                table: "BehalfHistory");

            migrationBuilder.DropColumn(
                name: "NextStep",
                table: "Deliveries");

            migrationBuilder.DropColumn(
                name: "PlannedById",
                table: "Deliveries");

            migrationBuilder.DropColumn(
                name: "TrackingCode",
                table: "Deliveries");

            migrationBuilder.DropColumn(
                name: "Remains",
                table: "BehalfHistory");
        }
    }
}
