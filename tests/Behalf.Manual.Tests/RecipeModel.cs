namespace Behalf.Manual.Tests.Recipes;

public sealed record Member(ActorKey Key, int Id, bool IsEditor = false) : IActor
{
    public string[] Folders { get; init; } = [];
}

public enum Stage
{
    Draft,
    Review,
    Live,
}

public sealed class Post
{
    public int Id { get; set; }

    public int AuthorId { get; set; }

    public string Title { get; set; } = "";

    public Stage Stage { get; set; }

    public int CommentCount { get; set; }

    public bool Deleted { get; set; }

    public DateTime? DeletedAt { get; set; }
}

public sealed class Comment
{
    public int Id { get; set; }

    public int PostId { get; set; }

    public Post Post { get; set; } = null!;

    public int AuthorId { get; set; }

    public string Text { get; set; } = "";
}

public sealed class Order
{
    public int Id { get; set; }

    public int BuyerId { get; set; }

    public List<OrderLine> Lines { get; set; } = [];
}

public sealed class OrderLine
{
    public int Id { get; set; }

    public int OrderId { get; set; }
}

public sealed class Team
{
    public int Id { get; set; }

    public List<Seat> Seats { get; set; } = [];
}

public sealed class Seat
{
    public int Id { get; set; }

    public int TeamId { get; set; }

    public int UserId { get; set; }
}

public sealed class Invitation
{
    public int Id { get; set; }

    public int TeamId { get; set; }

    public int UserId { get; set; }
}

public sealed class Document
{
    public int Id { get; set; }

    public string Path { get; set; } = "";

    public string? ShareCode { get; set; }
}

public sealed class Basket
{
    public int Id { get; set; }

    public int? UserId { get; set; }

    public Guid? GuestId { get; set; }
}

public sealed class Account
{
    public int Id { get; set; }

    public string Email { get; set; } = "";

    public string PasswordHash { get; set; } = "";

    public bool IsEditor { get; set; }
}

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Post> Posts => Set<Post>();

    public DbSet<Comment> Comments => Set<Comment>();

    public DbSet<Order> Orders => Set<Order>();

    public DbSet<Team> Teams => Set<Team>();

    public DbSet<Invitation> Invitations => Set<Invitation>();

    public DbSet<Document> Documents => Set<Document>();

    public DbSet<Basket> Baskets => Set<Basket>();

    public DbSet<Account> Accounts => Set<Account>();
}
