using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace Behalf.TestApps.Depot;

public enum Role
{
    Dispatcher,
    Driver,
    Auditor,
}

public enum Status
{
    Open,
    InTransit,
    Delivered,
}

public sealed record Member(ActorKey Key, int FirmId, Role Role) : IActor;

public class Delivery
{
    public int Id { get; set; }

    public int FirmId { get; set; }

    public string? Driver { get; set; }

    [Required]
    [StringLength(200)]
    public string Destination { get; set; } = "";

    public string? Remark { get; set; }

    public Address Address { get; set; } = new("", "");

    public Status Status { get; set; }

    public bool Fragile { get; set; }

    public bool Public { get; set; }

    [Range(0, 100_000)]
    public decimal Cost { get; set; }

    [JsonPropertyName("gratuity")]
    public int Tip { get; set; }

    public DateTime? DueAt { get; set; }

    public List<string> Tags { get; set; } = [];

    public virtual List<Note> Notes { get; set; } = [];
}

public class SecretDelivery : Delivery;

public sealed record Address(string Street, string City);

public class Note
{
    public int Id { get; set; }

    public int DeliveryId { get; set; }

    public virtual Delivery? Delivery { get; set; }

    public string Text { get; set; } = "";

    public string? Internal { get; set; }

    public int Words { get; set; }
}

public class Settings
{
    public int Id { get; set; }

    public string User { get; set; } = "";

    public string Theme { get; set; } = "light";

    public DateTimeOffset? AwayUntil { get; set; }
}

public class Complaint
{
    public int Id { get; set; }

    public string Text { get; set; } = "";

    public string Code { get; set; } = Guid.NewGuid().ToString();
}

public sealed class DepotDb(DbContextOptions<DepotDb> options) : DbContext(options)
{
    public DbSet<Delivery> Deliveries => Set<Delivery>();

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Delivery>().ComplexProperty(d => d.Address);
        modelBuilder.Entity<Delivery>().Property(d => d.Remark).HasMaxLength(50);
        modelBuilder.Entity<SecretDelivery>();
        modelBuilder.Entity<Memo>();
        modelBuilder.Entity<Note>().HasOne(n => n.Delivery).WithMany(d => d.Notes).OnDelete(DeleteBehavior.Restrict);
        modelBuilder.Entity<Settings>().HasIndex(s => s.User).IsUnique();
        modelBuilder.Entity<Van>().OwnsOne(v => v.Lease);
        modelBuilder.Entity<Van>().OwnsOne(v => v.Livery);
        modelBuilder.Entity<Van>().Property(v => v.Id).HasConversion(id => id.Value, value => new(value));
        modelBuilder.Entity<Complaint>().HasIndex(c => c.Code).IsUnique();
        modelBuilder.Entity<Specimen>();
        modelBuilder.Entity<Chore>();
        modelBuilder.Entity<Project>(project =>
        {
            project.HasIndex(p => new { p.FirmId, p.Slug }).IsUnique();
            project.HasMany(p => p.Tags).WithMany(t => t.Projects);
            project.HasOne(p => p.MainTag).WithMany();
            project.OwnsMany(p => p.Contacts).HasKey(c => c.Id);
            project.OwnsMany(p => p.Milestones).ToJson();
            project.ComplexCollection(p => p.Risks).ToJson();
        });
    }
}
