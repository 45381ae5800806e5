namespace Behalf.Tests.Sketches;

/// <summary>Small types for tests of saves at the edges of what EF Core maps.</summary>
public static class EdgeModels
{
    public sealed class Cart
    {
        public int Id { get; set; }
        public int Number { get; set; }
        public int OwnerId { get; set; }
        public CartNote? Note { get; set; }
        public List<Item> Items { get; set; } = [];
    }

    public sealed class CartNote
    {
        public string Text { get; set; } = "";
    }

    public sealed class Voucher
    {
        public int Id { get; set; }
        public Guid Token { get; set; }
    }

    public sealed class Voter
    {
        public int Id { get; set; }
        public string Name { get; set; } = "";
        public Ballot? Ballot { get; set; }
    }

    public sealed class Ballot
    {
        public int Id { get; set; }
        public string? Choice { get; set; }
    }

    public sealed class Bin
    {
        public int Id { get; set; }
        public string Name { get; set; } = "";
        public Chore Chore { get; set; } = null!;
    }

    public sealed class Drawer
    {
        public string Id { get; set; } = "";
        public int OwnerId { get; set; }
    }

    public sealed class Sheet
    {
        public int Id { get; set; }
        public string Text { get; set; } = "";
        public string DrawerId { get; set; } = "";
        public Drawer Drawer { get; set; } = null!;
    }

    public sealed class OpenPostPolicy : Policy<Member, Post>
    {
        public OpenPostPolicy()
        {
            AllowAnyone(Access.Create, post => true);
            StampOnCreate(post => post.Approved, me => me.IsBoss);
        }
    }

    public sealed class Post
    {
        public int Id { get; set; }
        public int FirmId { get; set; }
        public bool Approved { get; set; }
        public string Name { get; set; } = "";
        public decimal Amount { get; set; }
        public DateTime? At { get; set; }
        public List<Topic> Labels { get; set; } = [];
    }

    public sealed class Topic
    {
        public int Id { get; set; }
        public bool Featured { get; set; }
        public List<Post> Posts { get; set; } = [];
    }

    public sealed class Cabinet
    {
        public string Id { get; set; } = "";
        public int OwnerId { get; set; }
    }

    public sealed class Leaf
    {
        public int Id { get; set; }
        public string CabinetId { get; set; } = "";
        public Cabinet Cabinet { get; set; } = null!;
    }

    public sealed class Packet
    {
        public int Id { get; set; }
        public int OwnerId { get; set; }
        public Slip? Slip { get; set; }
    }

    public sealed class Slip
    {
        public int Id { get; set; }
        public int? AuthorId { get; set; }
    }

    public sealed class Basket
    {
        public int Id { get; set; }
        public string Name { get; set; } = "";
        public List<BasketLine> Lines { get; set; } = [];
    }

    public sealed class BasketLine
    {
        public int Id { get; set; }
        public int PersonId { get; set; }
    }
}
